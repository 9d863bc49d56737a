/* OpenSSL's side of envelope.test.ts, for messages of a few kilobytes.
 * seal CIPHER KEYFILE: reads data, and writes the encrypted key, the IV and the ciphertext. open: the reverse. */
#include <openssl/pem.h>
#include <openssl/provider.h>
#include <string.h>

static unsigned char input[8192], output[16384];

int main(int argc, char **argv)
{
    if (argc != 4 || !OSSL_PROVIDER_load(NULL, "legacy") || !OSSL_PROVIDER_load(NULL, "default"))
        return 2;
    const EVP_CIPHER *cipher = EVP_get_cipherbyname(argv[2]);
    EVP_PKEY *key = PEM_read_PrivateKey(fopen(argv[3], "r"), NULL, NULL, NULL);
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    int length = fread(input, 1, sizeof input, stdin), key_size = EVP_PKEY_get_size(key);
    int header = key_size + EVP_CIPHER_get_iv_length(cipher), body, tail;

    if (strcmp(argv[1], "seal") == 0) {
        unsigned char *encrypted_key = output;
        if (EVP_SealInit(context, cipher, &encrypted_key, &key_size, output + key_size, &key, 1) <= 0
            || !EVP_SealUpdate(context, output + header, &body, input, length)
            || !EVP_SealFinal(context, output + header + body, &tail))
            return 1;
        body += header;
    } else if (!EVP_OpenInit(context, cipher, input, key_size, input + key_size, key)
               || !EVP_OpenUpdate(context, output, &body, input + header, length - header)
               || !EVP_OpenFinal(context, output + body, &tail)) {
        return 1;
    }
    fwrite(output, 1, body + tail, stdout);
    return 0;
}
