#include "host.h"

#include <string.h>

/* The UBIGINT that a query gives, or 0 if it fails or gives NULL. */
static uint64_t ask_number(duckdb_connection connection, const char *query) {
    uint64_t number = 0;
    duckdb_result result;
    if (duckdb_query(connection, query, &result) == DuckDBSuccess) {
        duckdb_data_chunk chunk = duckdb_fetch_chunk(result);
        duckdb_vector vector = duckdb_data_chunk_get_vector(chunk, 0);
        const uint64_t *numbers = duckdb_vector_get_data(vector);
        if (numbers != NULL && is_present(duckdb_vector_get_validity(vector), 0)) {
            number = numbers[0];
        }
        duckdb_destroy_data_chunk(&chunk);
    }
    duckdb_destroy_result(&result);
    return number;
}

/* DuckDB does not count an extension's memory, so a query with enough sketches would have the
 * system kill the host. They get half of memory_limit, and at least 256 MiB. */
static uint64_t choose_memory_for_groups(duckdb_connection connection) {
    static const char half_of_the_setting[] =
        "SELECT (amount::DOUBLE / 2 * pow(1024, instr('KMGTP', unit)))::UBIGINT "
        "FROM (SELECT current_setting('memory_limit') AS setting, "
        "split_part(setting, ' ', 1) AS amount, left(split_part(setting, ' ', 2), 1) AS unit)";
    uint64_t half = ask_number(connection, half_of_the_setting), least = (uint64_t)256 << 20;
    return half > least ? half : least;
}

/* Under OVER () and ORDER BY, DuckDB 1 passes one state where it promises one for each row, and
 * nothing tells those calls from the others. Reading on would crash it.
 *
 * A build's name cannot clear it: one made without git tags calls itself v0.0.1, whatever its age,
 * and a packager may choose any name. So it has to show the TUPLE type, which came with 2.0. */
static bool is_release_2_or_later(duckdb_connection connection) {
    return strncmp(duckdb_library_version(), "v1.", 3) != 0 &&
           ask_number(connection, "SELECT starts_with(typeof(row(1)), 'TUPLE')::UBIGINT") != 0;
}

host_facts ask_host(duckdb_connection connection) {
    return (host_facts){choose_memory_for_groups(connection), is_release_2_or_later(connection)};
}
