export { ftpTransport, type FtpOptions } from './ftp.js';
