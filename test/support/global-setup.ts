import { bundleProgram } from '../../scripts/bundle.mjs';

export default async function setup(project) {
  project.provide('cli', await bundleProgram('src/node/cli.ts'));
}
