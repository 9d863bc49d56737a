// The structures of PKCS#11 2.40, under the specification's own names. A CK_VERSION is two bytes.

export const CK_C_INITIALIZE_ARGS = {
  CreateMutex: 'pointer',
  DestroyMutex: 'pointer',
  LockMutex: 'pointer',
  UnlockMutex: 'pointer',
  flags: 'ulong',
  pReserved: 'pointer',
} as const;

export const CK_INFO = {
  cryptokiVersion: 2,
  manufacturerID: 32,
  flags: 'ulong',
  libraryDescription: 32,
  libraryVersion: 2,
} as const;

export const CK_SLOT_INFO = {
  slotDescription: 64,
  manufacturerID: 32,
  flags: 'ulong',
  hardwareVersion: 2,
  firmwareVersion: 2,
} as const;

export const CK_TOKEN_INFO = {
  label: 32,
  manufacturerID: 32,
  model: 16,
  serialNumber: 16,
  flags: 'ulong',
  ulMaxSessionCount: 'ulong',
  ulSessionCount: 'ulong',
  ulMaxRwSessionCount: 'ulong',
  ulRwSessionCount: 'ulong',
  ulMaxPinLen: 'ulong',
  ulMinPinLen: 'ulong',
  ulTotalPublicMemory: 'ulong',
  ulFreePublicMemory: 'ulong',
  ulTotalPrivateMemory: 'ulong',
  ulFreePrivateMemory: 'ulong',
  hardwareVersion: 2,
  firmwareVersion: 2,
  utcTime: 16,
} as const;

export const CK_SESSION_INFO = { slotID: 'ulong', state: 'ulong', flags: 'ulong', ulDeviceError: 'ulong' } as const;

export const CK_ATTRIBUTE = { type: 'ulong', pValue: 'pointer', ulValueLen: 'ulong' } as const;

export const CK_MECHANISM = { mechanism: 'ulong', pParameter: 'pointer', ulParameterLen: 'ulong' } as const;

export const CK_MECHANISM_INFO = { ulMinKeySize: 'ulong', ulMaxKeySize: 'ulong', flags: 'ulong' } as const;

export const CK_RSA_PKCS_PSS_PARAMS = { hashAlg: 'ulong', mgf: 'ulong', sLen: 'ulong' } as const;

export const CK_RSA_PKCS_OAEP_PARAMS = {
  hashAlg: 'ulong',
  mgf: 'ulong',
  source: 'ulong',
  pSourceData: 'pointer',
  ulSourceDataLen: 'ulong',
} as const;

export const CK_ECDH1_DERIVE_PARAMS = {
  kdf: 'ulong',
  ulSharedDataLen: 'ulong',
  pSharedData: 'pointer',
  ulPublicDataLen: 'ulong',
  pPublicData: 'pointer',
} as const;

export const CK_EDDSA_PARAMS = { phFlag: 1, ulContextDataLen: 'ulong', pContextData: 'pointer' } as const;

export const CK_GCM_PARAMS = {
  pIv: 'pointer',
  ulIvLen: 'ulong',
  ulIvBits: 'ulong',
  pAAD: 'pointer',
  ulAADLen: 'ulong',
  ulTagBits: 'ulong',
} as const;

/**
 * The members of CK_FUNCTION_LIST in order. Those that the engine calls have their parameters, a letter each:
 * `u` for CK_ULONG, `p` for a pointer and `b` for CK_BBOOL.
 */
export const FUNCTIONS = {
  C_Initialize: 'p',
  C_Finalize: 'p',
  C_GetInfo: 'p',
  C_GetFunctionList: null,
  C_GetSlotList: 'bpp',
  C_GetSlotInfo: 'up',
  C_GetTokenInfo: 'up',
  C_GetMechanismList: 'upp',
  C_GetMechanismInfo: 'uup',
  C_InitToken: null,
  C_InitPIN: null,
  C_SetPIN: null,
  C_OpenSession: 'uuppp',
  C_CloseSession: 'u',
  C_CloseAllSessions: null,
  C_GetSessionInfo: 'up',
  C_GetOperationState: 'upp',
  C_SetOperationState: 'upuuu',
  C_Login: 'uupu',
  C_Logout: null,
  C_CreateObject: 'upup',
  C_CopyObject: null,
  C_DestroyObject: 'uu',
  C_GetObjectSize: null,
  C_GetAttributeValue: 'uupu',
  C_SetAttributeValue: null,
  C_FindObjectsInit: 'upu',
  C_FindObjects: 'upup',
  C_FindObjectsFinal: 'u',
  C_EncryptInit: 'upu',
  C_Encrypt: 'upupp',
  C_EncryptUpdate: null,
  C_EncryptFinal: null,
  C_DecryptInit: 'upu',
  C_Decrypt: 'upupp',
  C_DecryptUpdate: null,
  C_DecryptFinal: null,
  C_DigestInit: 'up',
  C_Digest: 'upupp',
  C_DigestUpdate: 'upu',
  C_DigestKey: null,
  C_DigestFinal: 'upp',
  C_SignInit: 'upu',
  C_Sign: 'upupp',
  C_SignUpdate: null,
  C_SignFinal: null,
  C_SignRecoverInit: null,
  C_SignRecover: null,
  C_VerifyInit: null,
  C_Verify: null,
  C_VerifyUpdate: null,
  C_VerifyFinal: null,
  C_VerifyRecoverInit: null,
  C_VerifyRecover: null,
  C_DigestEncryptUpdate: null,
  C_DecryptDigestUpdate: null,
  C_SignEncryptUpdate: null,
  C_DecryptVerifyUpdate: null,
  C_GenerateKey: null,
  C_GenerateKeyPair: 'uppupupp',
  C_WrapKey: null,
  C_UnwrapKey: null,
  C_DeriveKey: 'upupup',
  C_SeedRandom: 'upu',
  C_GenerateRandom: 'upu',
  C_GetFunctionStatus: null,
  C_CancelFunction: null,
  C_WaitForSlotEvent: null,
} as const;

type Functions = typeof FUNCTIONS;
export type FunctionName = {
  [Name in keyof Functions]: Functions[Name] extends string ? Name : never;
}[keyof Functions];

export const CK_FUNCTION_LIST = {
  version: 2,
  ...(Object.fromEntries(Object.keys(FUNCTIONS).map((name) => [name, 'pointer'])) as Record<
    keyof Functions,
    'pointer'
  >),
} as const;
