import { roundTrip } from './round-trip.js';

const describe = ({ reason, message, cause }) => ({ reason, message, cause: String(cause) });

export const answer = async (sop) => Response.json(await roundTrip(sop).catch(describe));
