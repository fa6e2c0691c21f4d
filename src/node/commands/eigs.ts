import type { Command } from 'commander';

export function addEigs(_program: Command): void {}
