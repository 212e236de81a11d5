// As when a CommonJS package uses the library.
module.exports = require('sop-wasm');
