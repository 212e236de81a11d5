import { roundTrip } from './round-trip.js';

console.log(JSON.stringify(await roundTrip(await import(process.argv[2]))));
