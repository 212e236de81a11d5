// One test file, so that the package is packed and installed once for all the suites.
import { afterAll, beforeAll } from 'vitest';
import { installTarball, removeProjects } from './support/project.js';
import './suites/install.js';
import './suites/runtimes.js';
import './suites/examples.js';
import './suites/bundlers.js';
import './suites/one-file.js';
import './suites/action.js';
import './suites/policies.js';
import './suites/types.js';

beforeAll(installTarball);
afterAll(removeProjects);
