import {
  constants,
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  privateDecrypt,
  randomBytes,
  X509Certificate,
} from 'node:crypto';
import { createServer } from 'node:net';

const CHANGE_CIPHER = 20;
const ALERT = 21;
const HANDSHAKE = 22;
const DATA = 23;
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const sized = (bytes: number, body) =>
  join(join([body.length >> 16, body.length >> 8, body.length]).subarray(3 - bytes), body);
const message = (type: number, ...parts) => join([type], sized(3, join(...parts)));

function prf(secret: Buffer, label: string, seed: Buffer, length: number): Buffer {
  const hmac = (...parts) =>
    createHmac('sha256', secret)
      .update(join(...parts))
      .digest();
  let output = join();
  for (let a = hmac(label, seed); output.length < length; a = hmac(a))
    output = join(output, hmac(a, label, seed));
  return output.subarray(0, length);
}

/**
 * A TLS 1.2 server from before RFC 5746, which no version of OpenSSL can be made to act as. It knows one cipher,
 * RSA with AES-128-GCM. Before each answer it asks to renegotiate, if `asks` is set, and `replies` tells how that went.
 */
export function legacyTlsServer({ key, cert }, asks = false) {
  const replies: string[] = [];
  const server = createServer((socket) => {
    const serverRandom = randomBytes(32);
    let clientRandom = join();
    let transcript = join();
    let pending = join();
    let master = join();
    let keys = join();
    let isEncrypted = false;
    let sent = 0;

    const send = (type, body) => socket.write(join([type, 3, 3], sized(2, body)));
    function sendEncrypted(type, body) {
      const sequence = join([0, 0, 0, 0, 0, 0, 0, sent++]);
      const cipher = createCipheriv('aes-128-gcm', keys.subarray(16, 32), join(keys.subarray(36), sequence));
      cipher.setAAD(join(sequence, [type, 3, 3, body.length >> 8, body.length]));
      send(type, join(sequence, cipher.update(body), cipher.final(), cipher.getAuthTag()));
    }
    const decrypt = (body) =>
      createDecipheriv(
        'aes-128-gcm',
        keys.subarray(0, 16),
        join(keys.subarray(32, 36), body.subarray(0, 8)),
      ).update(body.subarray(8, -16));
    const answer = () => sendEncrypted(DATA, join('HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nold'));

    function onHandshake(body: Buffer) {
      transcript = join(transcript, body);
      if (body[0] === 1) {
        clientRandom = body.subarray(6, 38);
        const hello = message(2, [3, 3], serverRandom, [0, 0, 0x9c, 0]);
        const flight = join(
          hello,
          message(11, sized(3, sized(3, new X509Certificate(cert).raw))),
          message(14),
        );
        transcript = join(transcript, flight);
        send(HANDSHAKE, flight);
      } else if (body[0] === 16) {
        const secret = privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, body.subarray(6)).subarray(
          -48,
        );
        master = prf(secret, 'master secret', join(clientRandom, serverRandom), 48);
        keys = prf(master, 'key expansion', join(serverRandom, clientRandom), 40);
      } else {
        send(CHANGE_CIPHER, [1]);
        const hash = createHash('sha256').update(transcript).digest();
        sendEncrypted(HANDSHAKE, message(20, prf(master, 'server finished', hash, 12)));
      }
    }

    function onRecord(type, body: Buffer) {
      if (type === CHANGE_CIPHER) isEncrypted = true;
      else if (type === DATA && asks) sendEncrypted(HANDSHAKE, message(0));
      else if (type === DATA) answer();
      else if (type === HANDSHAKE && sent === 0) onHandshake(body);
      else if (type === HANDSHAKE || (type === ALERT && body[1] === 100)) {
        replies.push(type === ALERT ? 'refused' : 'renegotiated');
        answer();
      }
    }

    socket.on('data', (data) => {
      pending = join(pending, data);
      for (
        let end;
        pending.length >= 5 && pending.length >= (end = 5 + pending.readUInt16BE(3));
        pending = pending.subarray(end)
      )
        onRecord(pending[0], isEncrypted ? decrypt(pending.subarray(5, end)) : pending.subarray(5, end));
    });
  });
  return { server, replies };
}
