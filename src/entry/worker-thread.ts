import { webPlatform } from '../platform/web.js';
import { serve } from '../worker/thread.js';

serve(
  {
    post: (message, transfer = []) => postMessage(message, { transfer }),
    listen: (listener) => addEventListener('message', ({ data }) => listener(data)),
  },
  webPlatform,
);
