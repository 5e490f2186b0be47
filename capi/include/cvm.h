/* cvm.h: run compiled Curry programs from C.
 *
 * Errors.    A function that fails returns NULL or a negative status, and cvm_error() says why.
 *            NULL in place of any object is such an error, so calls may be nested and checked once.
 * Ownership. A `cvm_term *` that you are given is yours: free it, or pass it to a function that takes a
 *            `cvm_term *`, which consumes it even if it fails. A `const cvm_term *` is only lent.
 * Threads.   A program may be shared. A machine is for one thread at a time, but for cvm_cancel.
 * Text       is UTF-8.
 */
#ifndef CVM_H
#define CVM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct cvm_program cvm_program;
typedef struct cvm_machine cvm_machine;
typedef struct cvm_term cvm_term;
typedef struct cvm_results cvm_results;

/* Statuses. Later releases may add negative ones. */
enum {
    CVM_OK = 0,
    CVM_ANSWER = 1,           /* cvm_next found an answer */
    CVM_PAUSED = 2,           /* cvm_next used up its steps; call it again to go on */
    CVM_DONE = 3,             /* there are no more answers */
    CVM_ERROR_RUNTIME = -1,   /* the program raised an error or asked to exit */
    CVM_ERROR_PROGRAM = -2,   /* the bytecode is missing or damaged */
    CVM_ERROR_USAGE = -3,     /* a wrong argument, such as NULL or an unknown function */
    CVM_ERROR_LIMIT = -4,
    CVM_ERROR_CANCELLED = -5,
    CVM_ERROR_INTERNAL = -6   /* a fault in cvm; free the machine */
};

/* The message of this thread's latest error, valid until its next. */
const char *cvm_error(void);

/* ---- Programs ---- */

/* Maps a .cbc file. Modules that it imports are looked for beside it. */
cvm_program *cvm_program_open(const char *path);
/* Copies a .cbc file from memory. */
cvm_program *cvm_program_load(const void *bytes, size_t length);
/* Its machines stay usable. */
void cvm_program_free(cvm_program *program);

/* ---- Machines. Changing a setting ends the current call. ---- */

cvm_machine *cvm_machine_new(const cvm_program *program);
void cvm_machine_free(cvm_machine *machine);

/* Limits for each call; 0 means none, which is the default. */
int cvm_set_limits(cvm_machine *machine, size_t heap_bytes, uint64_t steps, double seconds);

enum { CVM_DFS, CVM_BFS, CVM_IDS, CVM_FAIR };
/* A negative depth means no bound. With `distinct`, equal answers come once. */
int cvm_set_search(cvm_machine *machine, int strategy, int32_t depth, int distinct);

/* Lets the machine compile hot functions to machine code, which changes only the time and the memory that a
 * call takes. It is off at first, and does nothing but on x86-64 under Unix. */
int cvm_set_native(cvm_machine *machine, int on);

/* A program reaches nothing outside its machine but what is granted. */
enum {
    CVM_STREAMS = 1,
    CVM_READ_FILES = 2,
    CVM_WRITE_FILES = 4,
    CVM_ENVIRONMENT = 8,
    CVM_CLOCKS = 16,
    CVM_COMMANDS = 32,
    CVM_NETWORK = 64
};
int cvm_grant(cvm_machine *machine, uint32_t grants);

/* Implements `name external`, where name is "Module.function". The function gets its arguments in normal
 * form and calls cvm_yield for each result: with none the branch fails, and several are a choice. It must
 * return normally, and may use other machines but not this one. */
typedef void cvm_function(void *context, const cvm_term *const *arguments, size_t count, cvm_results *results);
int cvm_define(cvm_machine *machine, const char *name, cvm_function *function, void *context);
void cvm_yield(cvm_results *results, cvm_term *result);
/* Makes the host function raise an error, whatever it yields. */
void cvm_raise(cvm_results *results, const char *message);

/* ---- Calls ---- */

/* Starts a call of an exported function, in place of any earlier call. Nothing runs until cvm_next. */
int cvm_call(cvm_machine *machine, const char *function, cvm_term *const *arguments, size_t count);
/* The same, but arguments that do not fit the function's type are a CVM_ERROR_USAGE that names the first. */
int cvm_call_checked(cvm_machine *machine, const char *function, cvm_term *const *arguments, size_t count);
/* The same for the goal that the program was compiled with, or else `main`. */
int cvm_call_goal(cvm_machine *machine);
/* Searches for the next answer, for about `steps` steps; 0 means as long as it takes. */
int cvm_next(cvm_machine *machine, uint64_t steps);
/* The latest answer's value, and what it binds the call's variables to, in the order of their first occurrence
 * (or the goal's, in the order of their declaration). They are lent until the next cvm_next, call or setting. */
const cvm_term *cvm_value(const cvm_machine *machine);
const cvm_term *cvm_binding(const cvm_machine *machine, size_t index);
/* Stops the running call, from any thread. */
void cvm_cancel(const cvm_machine *machine);

/* ---- Building terms ---- */

cvm_term *cvm_int(int64_t value);
cvm_term *cvm_big_int(const char *digits);
cvm_term *cvm_float(double value);
cvm_term *cvm_char(uint32_t code_point);
cvm_term *cvm_string(const char *text);
cvm_term *cvm_list(cvm_term *const *items, size_t count);
cvm_term *cvm_tuple(cvm_term *const *items, size_t count);
/* Such as "True", "Just" or "Data.Tree.Node". */
cvm_term *cvm_constructor(const char *name, cvm_term *const *fields, size_t count);
/* A free variable. Within one call, equal numbers mean the same variable. */
cvm_term *cvm_variable(uint32_t number);
cvm_term *cvm_term_copy(const cvm_term *term);
void cvm_term_free(cvm_term *term);

/* ---- Reading terms ---- */

enum {
    CVM_INT, CVM_BIG_INT, CVM_FLOAT, CVM_CHAR, CVM_STRING, CVM_LIST, CVM_TUPLE, CVM_CONSTRUCTOR,
    CVM_VARIABLE, CVM_OTHER
};
int cvm_kind(const cvm_term *term);
/* An integer, the code point of a character or the number of a variable. */
int cvm_get_int(const cvm_term *term, int64_t *value);
int cvm_get_float(const cvm_term *term, double *value);
/* The items of a list or tuple, or the fields of a constructor; other terms have none. */
size_t cvm_count(const cvm_term *term);
const cvm_term *cvm_part(const cvm_term *term, size_t index);

/* These two return the whole length or a negative status, and store as much as fits with a final NUL,
 * like snprintf. The first gives the contents of a string (which may be the empty list) or the name of a
 * constructor; the second any term as Curry shows it. */
ptrdiff_t cvm_get_text(const cvm_term *term, char *buffer, size_t size);
ptrdiff_t cvm_show(const cvm_term *term, char *buffer, size_t size);

#ifdef __cplusplus
}
#endif
#endif
