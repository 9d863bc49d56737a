/**
 * Opens a WebSocket as the pair of byte streams that `connectStreams` takes. A WebSocket has no back-pressure, and
 * cannot close one direction alone: it stays open until the far end closes it, or a stream is cancelled.
 */
export function openSocket(url) {
  const socket = Object.assign(new WebSocket(url), { binaryType: 'arraybuffer' });
  const readable = new ReadableStream({
    start(controller) {
      socket.onmessage = ({ data }) => controller.enqueue(new Uint8Array(data));
      socket.onclose = () => controller.close();
    },
    cancel() {
      socket.onmessage = socket.onclose = null;
      socket.close();
    },
  });
  const writable = new WritableStream({ write: (chunk) => socket.send(chunk), abort: () => socket.close() });
  return new Promise((resolve, reject) => {
    socket.onopen = () => resolve({ readable, writable });
    socket.onerror = () => reject(new Error(`cannot reach the relay at ${url}`));
  });
}
