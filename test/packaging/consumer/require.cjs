const { roundTrip } = require('./round-trip.cjs');

roundTrip(require(process.argv[2])).then((verdict) => console.log(JSON.stringify(verdict)));
