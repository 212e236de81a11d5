// The module and the worker's script are not where the library expects them.
import * as sop from 'sop-wasm/worker';
import { roundTrip } from '../round-trip.js';
import { report } from './report.js';

report(async () => {
  const reasonOfFailure = () => sop.version().catch(({ reason }) => reason);
  const withoutModule = await reasonOfFailure();
  await sop.init('/static/module.wasm');
  const withoutScript = await reasonOfFailure();
  sop.configureWorkers({ url: '/static/thread.js', count: 1 });
  await sop.version();
  sop.terminateWorkers();
  return { withoutModule, withoutScript, ...(await roundTrip(sop)) };
});
