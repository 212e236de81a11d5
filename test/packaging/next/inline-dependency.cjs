// The remedy for a CommonJS package under Turbopack.
module.exports = require('sop-wasm/inline');
