import * as sop from 'sop-wasm/worker';
import { answer } from '../../answer.js';

export const GET = () => answer(sop);
