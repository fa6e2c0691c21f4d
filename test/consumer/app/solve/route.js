import { run } from '../../solve.mjs';

// The build itself then calls it, and keeps the answer.
export const dynamic = 'force-static';

export async function GET() {
  return Response.json(await run('cpu'));
}
