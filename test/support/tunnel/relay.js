// A bad carrier between two ports of HOST_A and HOST_B. It loses, reorders, repeats and alters datagrams on a fixed
// schedule, and when it is stopped says how many it saw and how many showed plaintext.
import { createSocket } from 'node:dgram';

const hosts = process.argv.slice(2);
const socket = createSocket('udp4');
let [count, plain] = [0, 0];

socket.on('message', (datagram, { address }) => {
  const forward = (bytes) => socket.send(bytes, 7001, hosts[1 - hosts.indexOf(address)]);
  count++;
  if (datagram.includes('PLAINTEXT')) plain++;
  if (count % 7 === 0) forward(datagram.map((byte, i) => (i === count % datagram.length ? ~byte : byte)));
  if (count % 5 === 0) setTimeout(forward, 20, datagram);
  if (count % 11 === 0) setTimeout(forward, 2, datagram);
  else if (count % 53 !== 0) forward(datagram);
});
socket.bind(7000, hosts[1], () => console.log('listening'));
process.on('SIGTERM', () => process.stdout.write(`${count} datagrams, ${plain} plain\n`, () => process.exit()));
