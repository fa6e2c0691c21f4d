'use client';
import { useEffect, useState } from 'react';
import { run } from '../solve.mjs';

export default function Page() {
  const [answer, setAnswer] = useState();
  useEffect(() => void run('cpu').then(setAnswer), []);
  return answer ? <output>{JSON.stringify(answer)}</output> : null;
}
