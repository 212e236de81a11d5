import * as sop from 'sop-wasm/inline';
import { roundTrip } from '../round-trip.js';
import { report } from './report.js';

report(() => roundTrip(sop));
