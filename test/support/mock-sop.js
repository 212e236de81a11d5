// A stand-in for a SOP executable: `node mock-sop.js RECORD BEHAVIOUR SUBCOMMAND…`.
// It writes what it was given to the file RECORD, and then does what the JSON object BEHAVIOUR says.
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const [record, behaviour, ...args] = process.argv.slice(2);
const { stdout = '', stderr = '', outputs = {}, exitCode = 0, ending = 'exit' } = JSON.parse(behaviour);

const modeOf = (path) => statSync(path).mode & 0o777;
const files = args
  .map((arg) => arg.replace(/^--[a-z-]+=/, ''))
  .filter((path) => path.startsWith('/') && existsSync(path))
  .map((path) => ({
    path,
    content: readFileSync(path, 'utf8'),
    mode: modeOf(path),
    folderMode: modeOf(dirname(path)),
  }));
// Renamed into place, so that a test that waits for it never reads half.
writeFileSync(`${record}.part`, JSON.stringify({ pid: process.pid, args, files, env: process.env }));
renameSync(`${record}.part`, record);

for (const [name, content] of Object.entries(outputs)) {
  const option = `--${name}-out=`;
  writeFileSync(args.find((arg) => arg.startsWith(option)).slice(option.length), content);
}
process.stdout.write(stdout);
process.stderr.write(stderr);
process.exitCode = exitCode;
if (ending === 'crash') process.kill(process.pid, 'SIGKILL');
if (ending === 'hang') setInterval(() => {}, 1000);
