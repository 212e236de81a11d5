import * as sop from 'sop-wasm';
import { answer } from '../../answer.js';

export const GET = () => answer(sop);
