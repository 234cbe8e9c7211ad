import { Socket, type SocketConnectOpts } from 'node:net';

/**
 * A socket for a data connection, which lets its caller go on without waiting for it. basic-ftp would otherwise
 * begin TLS before it sends the command for the transfer, and pyftpdlib hangs up on that.
 */
export function eagerDataSocket(): Socket {
  const socket = new Socket();
  const connect = socket.connect.bind(socket) as (options: SocketConnectOpts) => Socket;
  return Object.assign(socket, {
    connect(options: SocketConnectOpts, onConnect: () => void) {
      connect(options);
      onConnect();
      return socket;
    },
  });
}
