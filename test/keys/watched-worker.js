// The package's worker, which also says whether its instances hold some bytes.
import { isInAnyInstance } from '../support/memories.js';
import 'sop-wasm/worker-thread.js';

const channel = new BroadcastChannel('memories');
channel.onmessage = ({ data }) => channel.postMessage(isInAnyInstance(data));
