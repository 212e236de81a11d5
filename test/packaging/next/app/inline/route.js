import { answer } from '../../answer.js';
import sop from '../../inline-dependency.cjs';

export const GET = () => answer(sop);
