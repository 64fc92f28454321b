/* CSV files as people save them. */
#include "src/experiment/decode.h"
#include "src/experiment/table.h"
#include "tests/unit/engine/support.h"

static bool read_table(struct input *input, const char *bytes, struct table **table,
                       struct error *error)
{
    struct buffer text = {0};
    struct table_reading reading = {0};
    bool read =
        decode_text("t.csv", bytes, strlen(bytes), &text, error) &&
        table_parse(input, toy_parameter("track_file"), "t.csv", text.data, table, &reading, error);
    buffer_free(&reading.remarks);
    buffer_free(&text);
    return read;
}

TEST(every_dialect_gives_the_same_table)
{
    const char *const dialects[] = {
        "time,depth\n0,-1.5\n90,2\n",
        "\xef\xbb\xbftime,depth\r\n0,-1.5\r\n90,2",
        "time,depth\r0,-1.5\r90,2\r",
        "TIME;Depth\n0;-1,5\n90;2\n",
        "sep=;\ntime;depth;\n0;-1,5;\n;;\n90;2;\n",
        "time\tdepth\n0\t\u22121.5\n\n90\t2\n",
        "\"time\",\"depth\"\n\"0\",\"-1,5\"\n\"90\",\"2\"\n",
        "Depth log, harbour\n\n  time , depth\n  0 ,\u00a0-1.5\n  90 , 2\n",
        "note,depth,depth_error,t\n\"a, \"\"b\"\"\nc\",-1.5,9,0\ncaf\xe9,2,9,90\n",
        "time (min),depth [cm]\n0,-150\n1.5,200\n",
        "note,time,depth\n#N/A,0,-1.5\n# x,1,1\n5\" pipe,90,2\n",
        "\"Harbour\" log\ntime,depth\n0,-1.5\n#5,5\n90,2\n",
        "time_s,DEPTH (M)\n0,-1.5\n90,2\n",
        "# time,depth\n0,-1.5\n90,2\n",
        "# time,depth\ntime,depth\n0,-1.5 # first\n# 5,5\n90,2\n",
        "time (UTC),depth\n2026-02-28T23:59:00Z,-1.5\n2026-03-01 01:00:30.0+01:00,2\n",
    };
    for (int i = 0; i < COUNT_OF(dialects); i++) {
        struct input input = {0};
        struct table *table;
        struct error error = {0};
        if (!read_table(&input, dialects[i], &table, &error)) {
            ASSERT_CONTAINS(error.message, dialects[i]);
        } else {
            CU_ASSERT_FATAL(table->rows == 2);
            CU_ASSERT(table->columns[0][0] == 0 && table->columns[0][1] == 90);
            CU_ASSERT(table->columns[1][0] == -1.5 && table->columns[1][1] == 2);
            CU_ASSERT(isnan(table->columns[2][0]));
        }
        input_free(&input);
    }
}

TEST(bad_tables_name_the_row_and_the_cause)
{
    const char *const cases[][2] = {
        {"time,height\n0,1\n", "t.csv:1: there is no column 'depth'"},
        {"0,1\n2,3\n", "t.csv:1: there is no column 'time'"},
        {"time,depth\n", "no rows"},
        {"time,depth\n0,1\n\n1,deep\n", "t.csv:4: depth: 'deep' is not a number"},
        {"time,depth\n5,1\n4,1\n", "t.csv:3: time: it runs backwards"},
        {"time,depth\n5,1\n5,1\n", "t.csv:3: time: 5 s comes twice"},
        {"time,depth\n,1\n", "t.csv:2: time: the cell is empty"},
        {"time,depth\n0\n", "t.csv:2: the row ends before its depth"},
        {"time,depth\n0,1,5\n", "decimal commas need semicolons"},
        {"time;depth\n0;1,5\n1;2.5\n", "use one decimal mark"},
        {"time,depth\n0,\"1,234\"\n", "decimals or part thousands"},
        {"time;depth\n0;999\n1;1.000\n", "decimals or part thousands"},
        {"time;depth\n999;1\n1.000;2\n", "'1.000' has a mark between thousands"},
        {"time\tdepth\n0\t600\n1\t1.200\n", "decimals or part thousands"},
        {"note,time,depth\n\"A\" leg,0,1\n\"b\",1,1\n",
         "t.csv:2: text follows a closing double quote"},
        {"note,time,depth\n#2,0,1\n", "t.csv:2: the row starts with #"},
        {"time,depth\n0,1\n#N/A,1\n", "t.csv:3: time: '#N/A' is not a number"},
        {"time,depth (fm)\n0,1\n", "fathoms"},
        {"time,depth (M)\n0,1\n", "nautical miles"},
        {"time,depth (kg)\n0,1\n", "wrong kind of unit"},
        {"time,depth,Depth\n0,1,2\n", "columns 2 and 3 both give depth"},
        {"time,depth,sensor id\n0,1,2.5\n", "sensor_id: 2.5 is not a whole number"},
        {"time,depth\n0,1e6\n", "outside the valid range"},
        {"time,depth\n2026-02-30T00:00:00,1\n", "ISO time"},
        {"time,depth\n2026-02-03T00:00:00,1\n5,1\n", "mixed"},
        {"time,depth\n0,1\n1,\"2\n", "never closed"},
        {"time,depth\n0,1\ntime,depth\n1,2\n", "t.csv:3: time: 'time' is not a number"},
        {"time,depth\n0,\x01\n", "t.csv:2: holds the control character"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        struct input input = {0};
        struct table *table;
        struct error error = {0};
        CU_ASSERT_FALSE(read_table(&input, cases[i][0], &table, &error));
        ASSERT_CONTAINS(error.message, cases[i][1]);
        input_free(&input);
    }
}
