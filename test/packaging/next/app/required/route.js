import { answer } from '../../answer.js';
import sop from '../../dependency.cjs';

export const GET = () => answer(sop);
