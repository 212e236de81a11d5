import * as sop from 'sop-wasm';
import { roundTrip } from '../../round-trip.js';
import { lock, unlock, unlockedKey } from '../../stay-unlocked.js';

export default defineBackground({
  main() {
    globalThis.check = async () => {
      await unlock(await sop.generateKey({ keyPassword: 'sesame' }), 'sesame');
      const { signatures } = await sop.sign('x', { keys: await unlockedKey() });
      await lock();
      return { ...(await roundTrip(sop)), hasSigned: signatures.length > 0, isLocked: !(await unlockedKey()) };
    };
  },
});
