import { produce } from '../call/call.js';
import type { KeyInputs } from '../call/key-inputs.js';
import { each, type Options } from '../call/options.js';
import { invalidOption } from '../error.js';
import type { LayerRequest, SignatureForm, SignatureMode } from '../generated/protocol.js';
import type { CertSource, KeySource, Many, Output, OutputOptions, Sink, Source } from '../types.js';
import { type RecipientOptions, recipients } from './encrypt.js';
import {
  type ArmorHeaderOptions,
  armorHeaders,
  keyPasswords,
  type LineEndOptions,
  type LiteralOptions,
  literal,
  notations,
  type SigningChoices,
} from './shared.js';

/** Sequoia's `Encryptor`. It must be the first layer. */
export interface EncryptLayer extends RecipientOptions {
  type: 'encrypt';
  /** The session key, in a form such as `9:HEX`. Never use one for two messages. */
  sessionKey?: string | undefined;
  /** Overrides what the certificates ask for. A mode gives SEIPDv2, and `none` SEIPDv1. */
  aead?: 'ocb' | 'eax' | 'gcm' | 'none' | undefined;
}

/** Padmé padding. It must come right after `encrypt`. */
export interface PadLayer {
  type: 'pad';
}

/** Sequoia's `Compressor`. Inside encryption, the size then tells something about the content. */
export interface CompressLayer {
  type: 'compress';
  /** Default: `zlib`. */
  algorithm?: 'zip' | 'zlib' | 'bzip2' | 'uncompressed' | undefined;
}

/** Sequoia's `Signer`. Signing layers come last, and each notarizes those after it. */
export interface SignLayer extends SigningChoices {
  type: 'sign';
  keys: Many<KeySource>;
  /** Inline `text` needs the call's `crlf` if GnuPG is to verify it. */
  as?: SignatureMode | undefined;
  /** The default is `inline`. With any other form, this must be the only layer. */
  form?: SignatureForm | undefined;
  /** The signature's creation time. The default is the current time. */
  created?: Date | undefined;
  /** The recipients' certificates. The default is those of the `encrypt` layer, unless they are hidden. */
  intendedRecipients?: Many<CertSource> | undefined;
}

/** One layer of the writer stack. */
export type Layer = EncryptLayer | PadLayer | CompressLayer | SignLayer;

/** The options of {@link writeMessage}. */
export interface WriteMessageOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    LineEndOptions,
    ArmorHeaderOptions {
  /** The layers, from the outermost to the innermost. */
  layers?: readonly Layer[] | undefined;
  literal?: LiteralOptions | undefined;
}

type AnyLayer = Omit<EncryptLayer, 'type'> &
  Omit<CompressLayer, 'type'> &
  Omit<SignLayer, 'type'> &
  Pick<Layer, 'type'>;

function readLayer(layer: Options<AnyLayer>, inputs: KeyInputs): LayerRequest {
  switch (layer.text('type')) {
    case 'encrypt': {
      const sessionKey = inputs.optionalSecret(...layer.take('sessionKey'));
      return {
        encrypt: [{ ...recipients(layer, inputs), sessionKey, aead: layer.text('aead') }, layer.texts('subkeys')],
      };
    }
    case 'pad':
      return 'pad';
    case 'compress':
      return { compress: layer.text('algorithm') ?? null };
    case 'sign': {
      const signing = {
        keys: inputs.keys(...layer.take('keys')),
        keyPasswords: keyPasswords(layer, inputs),
        mode: layer.text<SignatureMode>('as'),
        hash: layer.text('hash'),
        created: layer.date('created'),
        notations: notations(layer, inputs),
        intendedRecipients: layer.has('intendedRecipients')
          ? inputs.certs(...layer.take('intendedRecipients'))
          : undefined,
      };
      return { sign: [signing, layer.text<SignatureForm>('form') ?? null, layer.texts('subkeys')] };
    }
    default:
      throw invalidOption(`${layer.take('type')[1]} must be one of encrypt, pad, compress, sign`);
  }
}

/** Writes a message through Sequoia's writer stack. A stack that makes no valid message is refused before any output. */
export function writeMessage<A extends boolean = true, S extends Sink | undefined = undefined>(
  data: Source,
  options?: WriteMessageOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('writeMessage', data, options, (call) => {
    const layer = (value: unknown, name: string) =>
      call.options.within(value, name, (fields: Options<AnyLayer>) => readLayer(fields, call.inputs));
    return {
      writeMessage: {
        armor: call.armoredOutput(),
        data: call.inputs.data(data, 'data'),
        layers: each(...call.options.take('layers'), layer),
        literal: literal(call.options),
        crlf: call.options.flag('crlf'),
        armorHeaders: armorHeaders(call.options),
      },
    };
  });
}
