import { bundleProgram } from '../../scripts/bundle.mjs';

export default async function setup(project) {
  // The tests, and the processes they start, inherit this. Set it to '' to test on the machine's own GPU.
  if (process.platform === 'linux' && process.arch === 'x64') process.env.MINRES_CG_ADAPTER ??= 'swiftshader';
  // No test uses TLS, and reading these certificates would double the time that each process takes to start.
  delete process.env.NODE_EXTRA_CA_CERTS;
  project.provide('cli', await bundleProgram('src/node/cli.ts'));
}
