/* Embeds Routes.curry: a host function with several results, lazy answers, a free variable and a limit. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cvm.h"

static const char *const ROADS[][2] = {
    {"Kiel", "Hamburg"}, {"Kiel", "Lübeck"}, {"Lübeck", "Hamburg"}, {"Hamburg", "Kiel"}, {"Hamburg", "Bremen"},
};

static void neighbour(void *context, const cvm_term *const *arguments, size_t count, cvm_results *results) {
    char town[64];
    (void)context;
    if (count != 1 || cvm_get_text(arguments[0], town, sizeof town) < 0) {
        cvm_raise(results, "neighbour needs the name of a town");
        return;
    }
    for (size_t i = 0; i < sizeof ROADS / sizeof *ROADS; i++)
        if (strcmp(ROADS[i][0], town) == 0) cvm_yield(results, cvm_string(ROADS[i][1]));
}

static int check(int status) {
    if (status < 0) {
        fprintf(stderr, "routes: %s\n", cvm_error());
        exit(1);
    }
    return status;
}

int main(int argc, char **argv) {
    char text[256];
    cvm_program *program = cvm_program_open(argc > 1 ? argv[1] : "Routes.cbc");
    check(program ? CVM_OK : CVM_ERROR_PROGRAM);
    cvm_machine *machine = cvm_machine_new(program);
    check(cvm_define(machine, "Routes.neighbour", neighbour, NULL));

    check(cvm_call(machine, "route", (cvm_term *[]){cvm_string("Kiel"), cvm_string("Bremen")}, 2));
    while (check(cvm_next(machine, 0)) == CVM_ANSWER) {
        const cvm_term *towns = cvm_value(machine);
        for (size_t i = 0; i < cvm_count(towns); i++) {
            cvm_get_text(cvm_part(towns, i), text, sizeof text);
            printf("%s%s", text, i + 1 < cvm_count(towns) ? " - " : "\n");
        }
    }

    cvm_term *whole = cvm_list((cvm_term *[]){cvm_int(1), cvm_int(2)}, 2);
    check(cvm_call(machine, "prefix", (cvm_term *[]){cvm_variable(0), whole}, 2));
    while (check(cvm_next(machine, 0)) == CVM_ANSWER) {
        cvm_show(cvm_binding(machine, 0), text, sizeof text);
        printf("prefix %s\n", text);
    }

    check(cvm_set_limits(machine, 0, 10000, 0));
    check(cvm_call(machine, "count", (cvm_term *[]){cvm_int(1000000000)}, 1));
    if (cvm_next(machine, 0) == CVM_ERROR_LIMIT) puts("gave up counting");

    cvm_machine_free(machine);
    cvm_program_free(program);
    return 0;
}
