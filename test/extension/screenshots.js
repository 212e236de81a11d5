import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Saves a picture in the folder that SCREENSHOTS names, if it is set. The example's screenshot.png is chromium.png. */
export async function keepScreenshot(name, take) {
  if (process.env.SCREENSHOTS) writeFileSync(join(process.env.SCREENSHOTS, `${name}.png`), await take());
}
