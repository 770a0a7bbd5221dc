'use client';
import axios from 'axios';
import { useEffect, useState } from 'react';

export default function Page() {
  const [text, setText] = useState();
  useEffect(() => {
    axios.post('/api', { from: 'client' }).then(({ data }) => setText(JSON.stringify(data)), setText);
  }, []);
  return text ? <output>{String(text)}</output> : null;
}
