const { roundTrip } = require('./round-trip.cjs');

test.each(['sop-wasm', 'sop-wasm/inline'])('%s', async (name) => {
  expect(navigator.userAgent).toContain('jsdom');
  expect(await roundTrip(require(name))).toEqual(expected);
});
