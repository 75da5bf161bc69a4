import { connect } from 'node:net';

const EXECUTE = '/navai/functions/execute';
const HEADERS = { authorization: 'Bearer ada', 'content-type': 'application/json' };

function encode({ body, path = EXECUTE, headers: more }) {
  const json = JSON.stringify(body);
  const all = { host: '127.0.0.1', ...HEADERS, ...more, 'content-length': json.length };
  const headers = Object.entries(all).map(([name, value]) => `${name}: ${value}`);
  return Buffer.from(`POST ${path} HTTP/1.1\r\n${headers.join('\r\n')}\r\n\r\n${json}`);
}

/**
 * Sends the calls in turn over keep-alive connections, for `seconds` or until `count`, and gives requests per second.
 * Every reply's status and body are checked. Raw sockets, because an HTTP client would be slower than the servers.
 */
export async function load(port, calls, { seconds = 600, count = Infinity, connections = 32 }) {
  const requests = calls.map(encode);
  const startedAt = performance.now();
  let sent = 0;

  const drive = (resolve, reject) => {
    const onread = {
      buffer: Buffer.alloc(65536),
      callback: (length, buffer) => void onData(buffer.toString('latin1', 0, length)),
    };
    const socket = connect({ port, host: '127.0.0.1', noDelay: true, onread }).on('error', reject);
    let received = '';
    let call;
    const sendNext = () => {
      if (sent >= count || performance.now() - startedAt > seconds * 1000) return resolve(socket.destroy());
      call = calls[sent % calls.length];
      socket.write(requests[sent++ % calls.length]);
    };
    socket.on('connect', sendNext).on('close', () => reject(new Error('The server closed a connection.')));
    const onData = (text) => {
      received += text;
      const bodyStart = received.indexOf('\r\n\r\n') + 4;
      if (bodyStart < 4) return;
      const length = /content-length: (\d+)/i.exec(received)?.[1];
      // With no length, it comes in chunks.
      if (length ? received.length - bodyStart < Number(length) : !received.endsWith('\r\n0\r\n\r\n')) return;
      const isRight = call.holds
        ? received.includes(call.holds, bodyStart)
        : received.startsWith(call.reply, bodyStart);
      if (!received.startsWith(`HTTP/1.1 ${call.status ?? 200}`) || !isRight) {
        return reject(new Error(`Unexpected reply:\n${received}`));
      }
      received = '';
      sendNext();
    };
  };
  await Promise.all(Array.from({ length: connections }, () => new Promise(drive)));
  return sent / ((performance.now() - startedAt) / 1000);
}

/** Makes the call with `fetch`, as NAVAI's clients do, one at a time for `seconds`. Gives the mean microseconds. */
export async function timeFetches(port, { body, path = EXECUTE, reply }, seconds) {
  const request = { method: 'POST', headers: HEADERS, body: JSON.stringify(body) };
  const startedAt = performance.now();
  let count = 0;
  for (; performance.now() - startedAt < seconds * 1000; count++) {
    const text = await (await fetch(`http://127.0.0.1:${port}${path}`, request)).text();
    if (text !== reply) throw new Error(`Unexpected reply:\n${text}`);
  }
  return ((performance.now() - startedAt) * 1000) / count;
}
