// A TUN or TAP device; see netdevice(7) and the kernel's Documentation/networking/tuntap.rst.

import { closeSync, constants, openSync } from 'node:fs';
import { endianness } from 'node:os';
import { CipherbayError } from '@cipherbay/core';
import { concatBytes, decodeUtf8, encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import { systemCode } from '@cipherbay/core/node/internal';
import type { LinkOptions } from '../files/options.ts';
import { loadSystem, type System } from './system.ts';

const CLONE_DEVICE = '/dev/net/tun';
const TUNSETIFF = /^(?:ppc|mips)/.test(process.arch) ? 0x800454ca : 0x400454ca;
const SET = { flags: 0x8914, ipaddr: 0x8916, ptpaddr: 0x8918, mask: 0x891c, mtu: 0x8922, hwaddr: 0x8924 };
const GET_FLAGS = 0x8913;
const [IFF_TUN, IFF_TAP, IFF_NO_PI, IFF_TUN_EXCL, IFF_UP] = [1, 2, 0x1000, 0x8000, 1];
const [AF_INET, SOCK_DGRAM, ARPHRD_ETHER] = [2, 2, 1];
const [NAME_LENGTH, REQUEST_LENGTH] = [16, 40];
/** How many packets to read before the carrier gets its turn. */
const BATCH = 64;

const PRIVILEGE = 'it needs root, or the capability CAP_NET_ADMIN';
const REMEDIES: Partial<Record<string, string>> = {
  EPERM: PRIVILEGE,
  EACCES: PRIVILEGE,
  ENOENT: 'this system has no TUN support; try modprobe tun',
  ENODEV: 'this system has no TUN support; try modprobe tun',
  EBUSY: 'a device of that name exists',
};

const failure = (action: string, code = 'unknown'): CipherbayError =>
  new CipherbayError('ERR_IO', `cannot ${action}: ${REMEDIES[code] ?? code}`);

const short = (value: number): Uint8Array => new Uint8Array(Uint16Array.of(value).buffer);
const socketAddress = (address: string): Uint8Array =>
  concatBytes([short(AF_INET), short(0), Uint8Array.from(address.split('.'), Number)]);

/** Runs an ioctl on a `struct ifreq`, and returns that as the kernel left it. */
function control(
  system: System,
  fd: number,
  code: number,
  name: string,
  value: Uint8Array,
  action: string,
): Uint8Array {
  const request = new Uint8Array(REQUEST_LENGTH);
  request.set(encodeUtf8(name).subarray(0, NAME_LENGTH - 1));
  request.set(value, NAME_LENGTH);
  if (system.ioctl(fd, code, request) < 0) throw failure(`${action} ${name}`, system.lastError());
  return request;
}

function configure(system: System, name: string, options: DeviceOptions): void {
  const fd = system.socket(AF_INET, SOCK_DGRAM, 0);
  if (fd < 0) throw failure(`configure ${name}`, system.lastError());
  const set = (option: keyof typeof SET, value: Uint8Array): unknown =>
    control(system, fd, SET[option], name, value, `set the ${option} of`);
  try {
    set('mtu', new Uint8Array(Int32Array.of(options.mtu).buffer));
    if (options.hwaddr) set('hwaddr', concatBytes([short(ARPHRD_ETHER), fromHex(options.hwaddr)]));
    if (options.ipaddr) set('ipaddr', socketAddress(options.ipaddr));
    if (options.ptpaddr && options.protocol === 3) set('ptpaddr', socketAddress(options.ptpaddr));
    if (options.mask) set('mask', socketAddress(options.mask));
    const request = control(system, fd, GET_FLAGS, name, short(0), 'read the flags of');
    set('flags', short(new DataView(request.buffer).getUint16(NAME_LENGTH, endianness() === 'LE') | IFF_UP));
  } finally {
    closeSync(fd);
  }
}

type DeviceOptions = LinkOptions & Required<Pick<LinkOptions, 'device' | 'protocol' | 'mtu'>>;

export interface DeviceEvents {
  /** The packet is valid only during the call. */
  packet(packet: Uint8Array): void;
  failed(error: CipherbayError): void;
}

export interface Device {
  readonly name: string;
  /** A packet that the kernel does not take is dropped, as on any network. */
  write(packet: Uint8Array): void;
  /** Stops reading, for good. */
  pause(): void;
  /** Removes the device, after `pause`. The kernel does that too if the process dies. */
  close(): void;
}

function openClone(): number {
  try {
    return openSync(CLONE_DEVICE, constants.O_RDWR | constants.O_NONBLOCK);
  } catch (error) {
    throw failure(`open ${CLONE_DEVICE}`, systemCode(error));
  }
}

function watch(system: System, fd: number, name: string, events: DeviceEvents): Device {
  const buffer = new Uint8Array(65_536);
  const poll = system.whenReadable(fd, () => {
    for (let count = 0; count < BATCH; count++) {
      const length = system.read(fd, buffer, buffer.length);
      if (length >= 0) events.packet(buffer.subarray(0, length));
      else if (count > 0 || system.lastError() === 'EAGAIN') return;
      else return events.failed(new CipherbayError('ERR_IO', `the device ${name} has gone`));
    }
  });
  return {
    name,
    write: (packet) => void system.write(fd, packet, packet.length),
    pause: () => poll.close(),
    close: () => closeSync(fd),
  };
}

export function openDevice(options: DeviceOptions, events: DeviceEvents): Device {
  const system = loadSystem();
  const fd = openClone();
  try {
    const flags = short((options.protocol === 3 ? IFF_TUN : IFF_TAP) | IFF_NO_PI | IFF_TUN_EXCL);
    const request = control(system, fd, TUNSETIFF, options.device, flags, 'create the device');
    const name = decodeUtf8(request.subarray(0, request.indexOf(0)));
    configure(system, name, options);
    return watch(system, fd, name, events);
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}
