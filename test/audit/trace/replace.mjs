/**
 * Gives a property another value for as long as `work` lasts.
 * @template T
 * @param {object} object One that inherits the property, or has it as its own.
 * @param {string} name
 * @param {unknown} value
 * @param {() => Promise<T>} work
 * @returns {Promise<T>}
 */
export async function replacing(object, name, value, work) {
  const own = Object.getOwnPropertyDescriptor(object, name);
  Object.defineProperty(object, name, { value, configurable: true });
  try {
    return await work();
  } finally {
    if (own) Object.defineProperty(object, name, own);
    else delete object[name];
  }
}
