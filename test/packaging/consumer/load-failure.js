import * as sop from 'sop-wasm';

const { name, reason, message } = await sop.version().catch((error) => error);
console.log(JSON.stringify({ name, reason, message }));
