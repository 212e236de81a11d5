import { concat, EMPTY } from '../bytes.js';
import { failure, SopError } from '../error.js';
import type { CreatePlatform } from '../platform/channel.js';
import type { Descriptor } from '../runtime/descriptor.js';
import { type Engine, localEngine } from '../runtime/engine.js';
import { Halt } from '../runtime/halt.js';
import type { FromThread, Port, ToThread } from './messages.js';

interface Running {
  halt: Halt;
  resume?: (bytes: Uint8Array) => void;
}

/** The worker's side. */
export function serve(port: Port<FromThread, ToThread>, platform: CreatePlatform): void {
  let engine: Engine;
  const calls = new Map<number, Running>();

  async function run(call: number, isShort: boolean): Promise<void> {
    const running: Running = { halt: new Halt() };
    calls.set(call, running);
    // By the time that the module asks again, it has taken the last answer, which may be a secret.
    let answer: Uint8Array = EMPTY;
    const ask = (message: FromThread, transfer?: ArrayBuffer[]) =>
      new Promise<Uint8Array>((resolve) => {
        answer.fill(0);
        running.resume = (bytes) => {
          answer = bytes;
          resolve(bytes);
        };
        port.post(message, transfer);
      });
    const descriptor = (fd: number): Descriptor => ({
      read: (most) => ask({ call, fd, read: most }),
      write(parts) {
        const write = concat(parts);
        return ask({ call, fd, write }, [write.buffer]);
      },
    });
    try {
      await engine.run(descriptor, running.halt, isShort).finally(() => answer.fill(0));
      port.post({ call, ended: true });
    } catch (error) {
      const known = error instanceof SopError ? error : failure('worker-failed', 'the call failed in its worker');
      port.post({ call, ended: true, failure: { ...known, message: known.message } });
    } finally {
      calls.delete(call);
    }
  }

  port.listen((message) => {
    if ('module' in message) engine = localEngine(async () => message.module, platform, message.memories);
    else if ('start' in message) void run(message.call, message.isShort);
    else if ('cancel' in message) calls.get(message.call)?.halt.trigger(undefined);
    else calls.get(message.call)?.resume?.(message.bytes ?? EMPTY);
  });
}
