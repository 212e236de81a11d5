import * as sop from 'sop-wasm/worker';
import { roundTrip } from '../round-trip.js';
import { report } from './report.js';

report(() => roundTrip(sop));
