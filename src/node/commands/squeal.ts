import type { Command } from 'commander';

export function addSqueal(_program: Command): void {}
