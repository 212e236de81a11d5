// A stand-in for a SOP executable: `node mock-sop.js RECORD BEHAVIOUR SUBCOMMAND…`.
// It writes what it was given to the file RECORD, and then does what the JSON object BEHAVIOUR says.
import { fstatSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

const [record, behaviour, ...args] = process.argv.slice(2);
const { stdout = '', stderr = '', outputs = {}, exitCode = 0, ending = 'exit' } = JSON.parse(behaviour);

const files = args
  .flatMap((arg) => /^(?:--[a-z-]+=)?@FD:(\d+)$/.exec(arg)?.slice(1).map(Number) ?? [])
  .map((fd) => ({ content: readFileSync(fd, 'utf8'), mode: fstatSync(fd).mode & 0o777, names: fstatSync(fd).nlink }));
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
