// The other side of Roost's envelopes, in WebCrypto as Logseq uses it. Reads one JSON object, prints another.
import { readFileSync } from "node:fs";

const { subtle } = crypto;
const given = JSON.parse(readFileSync(0, "utf8"));
const RSA = { name: "RSA-OAEP", hash: "SHA-256" };
const utf8 = (text) => new TextEncoder().encode(text);
const pack = (bytes) => `~b${Buffer.from(bytes).toString("base64")}`;
const unpack = (transit) => JSON.parse(transit).filter((item) => item.startsWith("~b")).map((item) => Buffer.from(item.slice(2), "base64"));
const quote = (scalar) => JSON.stringify(["~#'", scalar]);

async function stretch(salt, iterations) {
  const password = await subtle.importKey("raw", utf8(given.password), "PBKDF2", false, ["deriveKey"]);
  return subtle.deriveKey({ name: "PBKDF2", hash: "SHA-256", salt, iterations }, password, { name: "AES-GCM", length: 256 }, false, ["encrypt", "decrypt"]);
}
const decrypt = (key, [iv, ciphertext]) => subtle.decrypt({ name: "AES-GCM", iv }, key, ciphertext);
async function encrypt(key, plaintext) {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  return [pack(iv), pack(await subtle.encrypt({ name: "AES-GCM", iv }, key, plaintext))];
}

const [salt, ...sealed] = unpack(given.privateKey);
const privateKey = await subtle.importKey("pkcs8", await decrypt(await stretch(salt, 600_000), sealed), RSA, true, ["decrypt"]);
const publicKey = await subtle.importKey("spki", unpack(given.publicKey)[0], RSA, true, ["encrypt"]);
const rawKey = await subtle.decrypt(RSA, privateKey, unpack(given.graphKey)[0]);
const graphKey = await subtle.importKey("raw", rawKey, "AES-GCM", false, ["encrypt", "decrypt"]);
const pkcs8 = await subtle.exportKey("pkcs8", privateKey);
const lock = async (version, rounds) => JSON.stringify([...version, pack(salt), ...(await encrypt(await stretch(salt, rounds), pkcs8))]);

console.log(JSON.stringify({
  read: {
    bits: publicKey.algorithm.modulusLength,
    exponent: [...publicKey.algorithm.publicExponent],
    title: new TextDecoder().decode(await decrypt(graphKey, unpack(given.title))),
    asset: [...new Uint8Array(await decrypt(graphKey, unpack(given.asset)))],
  },
  publicKey: quote(pack(await subtle.exportKey("spki", publicKey))),
  privateKeys: [await lock(["20251210"], 600_000), await lock([], 100_000), await lock(["20250101"], 100_000)],
  graphKey: quote(pack(await subtle.encrypt(RSA, publicKey, rawKey))),
  title: JSON.stringify(await encrypt(graphKey, utf8(quote("~~from WebCrypto 😀")))),
  asset: JSON.stringify(await encrypt(graphKey, new Uint8Array([9, 0, 255]))),
}));
