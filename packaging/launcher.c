/* Kawase's executable: the Python beside it, running `terminal` and deaf to PYTHON* variables.
 * -B keeps the program's folder as it was installed. terminal/cli/program.py looks for -X kawase.
 */
#include <stdlib.h>

#ifdef _WIN32
#include <wchar.h>
typedef wchar_t letter;
#define TEXT(text) L##text
int Py_Main(int, letter **);
#else
typedef char letter;
#define TEXT(text) text
int Py_BytesMain(int, letter **);
#endif

static letter *options[] = {TEXT("-IB"), TEXT("-Xkawase"), TEXT("-m"), TEXT("terminal")};
enum { OPTIONS = sizeof options / sizeof *options };

static int run(int (*python)(int, letter **), letter *program, int count, letter **given) {
    letter **words = calloc(count + OPTIONS + 2, sizeof *words);
    if (!words || !program)
        return 2;
    int total = 0;
    words[total++] = program;
    for (int n = 0; n < OPTIONS; n++)
        words[total++] = options[n];
    for (int n = 1; n < count; n++)
        words[total++] = given[n];
    return python(total, words);
}

#ifdef _WIN32
int wmain(int count, letter **given) { return run(Py_Main, given[0], count, given); }
#else
/* Python finds its library from the program's path, so that must not be a link's. */
int main(int count, letter **given) {
    return run(Py_BytesMain, realpath("/proc/self/exe", NULL), count, given);
}
#endif
