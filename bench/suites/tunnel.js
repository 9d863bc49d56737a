// Two ciped processes and both ends of the traffic share this machine.
import { fileURLToPath } from 'node:url';
import { tunnelObstacle, twoHosts } from '../../test/support/tunnel/namespaces.js';

const pathOf = (relative) => fileURLToPath(new URL(`../../${relative}`, import.meta.url));
const [BIN, TRANSFER] = ['packages/cli/bin/cipherbay.js', 'test/support/tunnel/transfer.js'].map(pathOf);
const MEGABYTES = 100;

async function tunnel(defer, ...flags) {
  const { hosts, close } = twoHosts();
  defer(close);
  const ends = hosts.map((host, i) => {
    const addresses = [
      `ipaddr=10.201.0.${i + 1}`,
      `ptpaddr=10.201.0.${2 - i}`,
      `me=${host.address}:7001`,
      `peer=${hosts[1 - i].address}:7001`,
    ];
    return host.node(BIN, 'ciped', ...flags, `key=${'5a'.repeat(32)}`, ...addresses);
  });
  await Promise.all(ends.map((end) => end.until(/link up/)));
  return hosts;
}

async function throughput([from, to], address) {
  const server = to.node(TRANSFER, 'serve', address);
  await server.until(/listening/);
  const [, seconds] = await from.node(TRANSFER, 'send', address, MEGABYTES).until(/ in (.*)\n/);
  await server.ended;
  return (8 * MEGABYTES) / seconds;
}

async function roundTrip([from], address) {
  const [, average] = await from.start('ping', '-q', '-c', '300', '-i', '0.002', address).until(/= [\d.]+\/([\d.]+)\//);
  return 1000 * average;
}

const row = (name, reports, measure, atLeast) => ({
  name,
  reports,
  rounds: 3,
  targets: [
    { of: 'tunnel', over: 'on native', atLeast },
    { of: 'tunnel', over: 'bare veth' },
  ],
  async contenders({ defer }) {
    const [hosts, onNative] = [await tunnel(defer), await tunnel(defer, '-engine', 'native')];
    return {
      tunnel: () => measure(hosts, '10.201.0.2'),
      'on native': () => measure(onNative, '10.201.0.2'),
      'bare veth': () => measure(hosts, hosts[1].address),
    };
  },
});

const obstacle = tunnelObstacle();
if (obstacle) console.error(`skipped the tunnel: it needs ${obstacle}`);

export default obstacle
  ? []
  : [row('Tunnel, one TCP stream', 'Mbit/s', throughput, 1.4), row('Tunnel, ping', 'µs', roundTrip)];
