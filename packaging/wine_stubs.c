/* What Windows 10 has and wine 8 lacks, for the trial's own wine only. Never shipped. */
#include <windows.h>

#ifdef BCRYPTPRIMITIVES
BOOLEAN WINAPI SystemFunction036(PVOID, ULONG); /* RtlGenRandom */
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
    return SystemFunction036(data, size);
}
#else
/* icuuc: Qt asks it only for legacy text encodings, and is told that there are none. */
#define NONE(name) __declspec(dllexport) void *name(void) { return 0; }
NONE(UCNV_FROM_U_CALLBACK_SUBSTITUTE) NONE(UCNV_TO_U_CALLBACK_SUBSTITUTE)
NONE(ucnv_cbFromUWriteUChars) NONE(ucnv_cbToUWriteUChars) NONE(ucnv_close)
NONE(ucnv_countAvailable) NONE(ucnv_fromUCountPending) NONE(ucnv_fromUnicode)
NONE(ucnv_getAvailableName) NONE(ucnv_getFromUCallBack) NONE(ucnv_getMaxCharSize)
NONE(ucnv_getName) NONE(ucnv_getStandardName) NONE(ucnv_getToUCallBack) NONE(ucnv_open)
NONE(ucnv_reset) NONE(ucnv_setFromUCallBack) NONE(ucnv_setToUCallBack)
NONE(ucnv_toUCountPending) NONE(ucnv_toUnicode)
#endif
