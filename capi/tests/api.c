/* Every function of cvm.h, used rightly and wrongly. Prints "hello" and nothing else if all is well. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cvm.h"

#define EXPECT(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, cvm_error()), exit(1)))

static cvm_machine *machine;

static int shows(const cvm_term *term, const char *expected) {
    char text[256];
    return cvm_show(term, text, sizeof text) == (ptrdiff_t)strlen(expected) && strcmp(text, expected) == 0;
}

static int call(const char *function, cvm_term *argument) {
    int status = cvm_call(machine, function, &argument, 1);
    return status < 0 ? status : cvm_next(machine, 0);
}

static int next_is(const char *expected) {
    return cvm_next(machine, 0) == CVM_ANSWER && shows(cvm_value(machine), expected);
}

static void terms(void) {
    cvm_term *parts[] = {
        cvm_int(-7), cvm_big_int("18446744073709551616"), cvm_float(0.5), cvm_char('x'), cvm_string("né"),
        cvm_list((cvm_term *[]){cvm_int(1)}, 1), cvm_tuple(NULL, 0),
        cvm_constructor("Just", (cvm_term *[]){cvm_int(2)}, 1), cvm_variable(0),
    };
    EXPECT(call("echo", cvm_tuple(parts, 9)) == CVM_ANSWER);
    cvm_term *term = cvm_term_copy(cvm_value(machine));
    EXPECT(cvm_next(machine, 0) == CVM_DONE && cvm_value(machine) == NULL);

    EXPECT(shows(term, "(-7,18446744073709551616,0.5,'x',\"n\\233\",[1],(),Just 2,_a)") && cvm_count(term) == 9);
    for (int kind = CVM_INT; kind <= CVM_VARIABLE; kind++) EXPECT(cvm_kind(cvm_part(term, kind)) == kind);
    int64_t integer;
    double real;
    char text[8];
    EXPECT(cvm_get_int(cvm_part(term, CVM_INT), &integer) == CVM_OK && integer == -7);
    EXPECT(cvm_get_int(cvm_part(term, CVM_CHAR), &integer) == CVM_OK && integer == 'x');
    EXPECT(cvm_get_int(cvm_part(term, CVM_BIG_INT), &integer) == CVM_ERROR_USAGE);
    EXPECT(cvm_get_float(cvm_part(term, CVM_FLOAT), &real) == CVM_OK && real == 0.5);
    EXPECT(cvm_get_text(cvm_part(term, CVM_CONSTRUCTOR), text, 8) == 4 && strcmp(text, "Just") == 0);
    EXPECT(cvm_get_text(cvm_part(term, CVM_STRING), text, 3) == 3 && strcmp(text, "n") == 0);
    EXPECT(cvm_get_text(cvm_part(term, 9), text, 8) == CVM_ERROR_USAGE && text[0] == 0);
    cvm_term_free(term);
}

static void mistakes(void) {
    EXPECT(cvm_program_open("missing.cbc") == NULL && strstr(cvm_error(), "missing.cbc"));
    EXPECT(cvm_program_load("junk", 4) == NULL && cvm_program_open(NULL) == NULL);
    EXPECT(cvm_machine_new(NULL) == NULL && cvm_next(NULL, 0) == CVM_ERROR_USAGE);
    EXPECT(cvm_string("\xff") == NULL && cvm_char(0xd800) == NULL && cvm_big_int("x") == NULL);
    EXPECT(call("echo", cvm_list((cvm_term *[]){cvm_int(1), NULL, cvm_int(2)}, 3)) == CVM_ERROR_USAGE);
    EXPECT(call("nothing", cvm_int(1)) == CVM_ERROR_USAGE && cvm_next(machine, 0) == CVM_ERROR_USAGE);
    EXPECT(cvm_set_search(machine, -1, -1, 0) == CVM_ERROR_USAGE && cvm_grant(machine, 1u << 31) == CVM_ERROR_USAGE);
    EXPECT(cvm_set_limits(machine, 0, 0, -1) == CVM_ERROR_USAGE && cvm_binding(machine, 0) == NULL);
    cvm_term_free(NULL);
    cvm_machine_free(NULL);
    cvm_program_free(NULL);
}

static void host(void *calls, const cvm_term *const *arguments, size_t count, cvm_results *results) {
    int64_t wanted;
    ++*(int *)calls;
    EXPECT(count == 1 && cvm_get_int(arguments[0], &wanted) == CVM_OK);
    EXPECT(cvm_call_goal(machine) == CVM_ERROR_USAGE);
    if (wanted < 0) cvm_raise(results, "negative");
    for (int64_t result = 0; result < wanted; result++) cvm_yield(results, cvm_int(result));
}

static void host_functions(void) {
    static int calls;
    EXPECT(cvm_define(machine, "Api.host", host, &calls) == CVM_OK);
    EXPECT(call("viaHost", cvm_int(0)) == CVM_DONE);
    EXPECT(call("viaHost", cvm_int(2)) == CVM_ANSWER && next_is("1") && cvm_next(machine, 0) == CVM_DONE);
    EXPECT(call("viaHost", cvm_int(-1)) == CVM_ERROR_RUNTIME && strstr(cvm_error(), "negative") && calls == 3);
}

static void checked_calls(void) {
    EXPECT(cvm_call_checked(machine, "spin", (cvm_term *[]){cvm_int(3)}, 1) == CVM_OK && next_is("0"));
    EXPECT(cvm_call_checked(machine, "spin", (cvm_term *[]){cvm_string("3")}, 1) == CVM_ERROR_USAGE);
    EXPECT(strcmp(cvm_error(), "argument 1 of spin: expected Int, found \"3\"") == 0);
}

static void searches(void) {
    EXPECT(cvm_set_search(machine, CVM_BFS, -1, 1) == CVM_OK && cvm_call(machine, "deep", NULL, 0) == CVM_OK);
    EXPECT(next_is("Nothing") && next_is("Just False") && cvm_next(machine, 0) == CVM_DONE);
    EXPECT(cvm_set_search(machine, CVM_DFS, 1, 0) == CVM_OK && cvm_call(machine, "deep", NULL, 0) == CVM_OK);
    EXPECT(next_is("Nothing") && cvm_next(machine, 0) == CVM_DONE);
}

static atomic_int stopped;

static void *cancel(void *unused) {
    while (!stopped) {
        cvm_cancel(machine);
        sched_yield();
    }
    return unused;
}

static void limits(void) {
    EXPECT(cvm_call(machine, "spin", (cvm_term *[]){cvm_int(100000)}, 1) == CVM_OK);
    EXPECT(cvm_next(machine, 100) == CVM_PAUSED && next_is("0"));
    EXPECT(cvm_set_limits(machine, 0, 0, 0.01) == CVM_OK && call("spin", cvm_int(-1)) == CVM_ERROR_LIMIT);
    EXPECT(cvm_set_limits(machine, 0, 0, 0) == CVM_OK && cvm_call_goal(machine) == CVM_OK && next_is("42"));

    pthread_t thread;
    EXPECT(pthread_create(&thread, NULL, cancel, NULL) == 0);
    EXPECT(call("spin", cvm_int(-1)) == CVM_ERROR_CANCELLED);
    stopped = 1;
    pthread_join(thread, NULL);
}

/* Whether the process has executable memory that comes from no file; `otherwise` where that cannot be told. */
static int has_machine_code(int otherwise) {
#if defined(__linux__) && defined(__x86_64__)
    FILE *maps = fopen("/proc/self/maps", "r");
    EXPECT(maps != NULL);
    char line[4096];
    int found = 0;
    while (fgets(line, sizeof line, maps)) found |= strstr(line, " r-xp ") && !strpbrk(line, "/[");
    fclose(maps);
    (void)otherwise;
    return found;
#else
    return otherwise;
#endif
}

static void native_code(void) {
    EXPECT(call("spin", cvm_int(500000)) == CVM_ANSWER && !has_machine_code(0));
    EXPECT(cvm_set_native(machine, 1) == CVM_OK && call("spin", cvm_int(500000)) == CVM_ANSWER);
    EXPECT(shows(cvm_value(machine), "0") && has_machine_code(1));
    EXPECT(cvm_set_native(NULL, 1) == CVM_ERROR_USAGE);
}

static void grants(void) {
    EXPECT(cvm_call(machine, "greet", NULL, 0) == CVM_OK && cvm_next(machine, 0) == CVM_ERROR_RUNTIME);
    EXPECT(cvm_grant(machine, CVM_STREAMS) == CVM_OK && cvm_call(machine, "greet", NULL, 0) == CVM_OK && next_is("()"));
}

int main(int argc, char **argv) {
    static char bytes[1 << 20];
    FILE *file = argc > 1 ? fopen(argv[1], "rb") : NULL;
    EXPECT(file != NULL);
    cvm_program *program = cvm_program_load(bytes, fread(bytes, 1, sizeof bytes, file));
    fclose(file);
    machine = cvm_machine_new(program);
    cvm_program_free(program);

    terms();
    mistakes();
    host_functions();
    checked_calls();
    searches();
    grants();
    native_code();
    limits();
    cvm_machine_free(machine);
    return 0;
}
