/* Files as people save them, and what is said about wrong ones. */
#include "support.h"

#define BANNER "%%MatrixMarket matrix coordinate real "
#define MATRICES "model: {matrices: {stiffness: K.mtx, mass: M.mtx, influence: {x: ones}}}\n"

static void write_matrices(void)
{
    write_file("K.mtx", BANNER "symmetric\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n");
    write_file("M.mtx", BANNER "general\n2 2 2\n1 1 1\n2 2 1\n");
}

static const char *shaken(const char *keys)
{
    write_matrices();
    return text("units: SI\n" MATRICES "motions: [{direction: x, acceleration: {file: record, %s}}]\n"
                "outputs: {histories: [{name: u, at: 1}]}",
                keys);
}

CLAIM(every_way_to_save_a_matrix_gives_the_same_modes)
{
    static const char *const files[] = {
        BANNER "general\r\n% remark\r\n2 2 4\r\n1 1 2.0D0\r\n1 2 -1\r\n2 1 -1\r\n2 2 2\r\n\r\n",
        "\xEF\xBB\xBF" BANNER "symmetric\n2 2 3\n1\t1\t2\n1 2 -1\n2 2 2",
        "%%MatrixMarket matrix array real symmetric\n2 2\n2\n-1\n2\n",
        "%%matrixmarket MATRIX array integer general\n2 2\n2\n-1\n-1\n2\n"};
    write_matrices();
    for (int i = 0; i < QV_COUNT(files); i++) {
        write_file("K.mtx", files[i]);
        assert_near(frequency(modes(MATRICES, 2), 1), sqrt(3) / (2 * QV_PI), 1e-12);
    }
}

CLAIM(a_wrong_matrix_is_rejected_by_its_line)
{
    static const char *const cases[][2] = {
        {"symmetric\n2 2 3\n1 1 2\n2 1 nan\n2 2 2\n", "K.mtx:4|not a finite number"},
        {"symmetric\n2 2 3\n1 1 2\n3 1 -1\n2 2 2\n", "K.mtx:4|outside"},
        {"symmetric\n2 2 3\n1 1 2\n2 2 2\n", "K.mtx|ends after 2"},
        {"symmetric\n2 2 999999999999\n1 1 2\n", "K.mtx:2|more than the file can hold"},
        {"general\n2 2 4\n1 1 2\n2 1 -1\n1 2 -2\n2 2 2\n", "K.mtx|not symmetric"},
        {"symmetric\n2 2 3\n1 1 2\n2 1 -5\n2 2 2\n", "indefinite"}};
    write_matrices();
    for (int i = 0; i < QV_COUNT(cases); i++) {
        write_file("K.mtx", text("%s%s", BANNER, cases[i][0]));
        assert_rejected(MATRICES "time: {step: 1, end: 1}", cases[i][1]);
    }
}

CLAIM(every_way_to_save_a_record_gives_the_same_response)
{
    static const char *const cases[][2] = {
        {"PEER\nEvent\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS=    4, DT=   .5000 SEC\n .1E+00 -.25E+00\n .5E+00 "
         "0.\n",
         ""},
        {"PEER\nEvent\nACCELERATION TIME HISTORY IN UNITS OF G\n4 0.5 NPTS, DT\n0.1-0.25 0.5 0\n", ""},
        {"0.1\n-0.25\n0.5\n0\n", "unit: g, step: 0.5"},
        {"A title\r\n\r\ntime;acc (g)\r\n0;0,1\r\n0,5;-0,25\r\n1;0,5\r\n1,5;0\r\n;\r\n", ""},
        {"t,north,east\n0,9,98.0665\n0.5,9,-245.16625\n1,9,490.3325\n1.5,9,0\n", "unit: gal, channel: 2"}};
    write_matrices();
    const double peak = number(run(MATRICES "motions: [{direction: x, acceleration: {points: [[0, 0.1], [0.5, -0.25], "
                                            "[1, 0.5], [1.5, 0]], scale: 9.80665}}]\n"
                                            "time: {step: 0.5, end: 1.5}\noutputs: {histories: [{name: u, at: 1}]}"),
                               "histories.u.peak");
    for (int i = 0; i < QV_COUNT(cases); i++) {
        write_file("record", cases[i][0]);
        assert_near(number(run(shaken(cases[i][1])), "histories.u.peak"), peak, 1e-6);
    }
}

CLAIM(a_doubtful_record_asks_for_the_missing_key)
{
    write_file("record", "0.1\n-0.25\n0.5\n0\n");
    assert_rejected(shaken("step: 0.5"), "job.yaml:3|add 'unit:'");
    assert_rejected(shaken("unit: g"), "job.yaml:3|add 'step:'");
    write_file("record", "0.1\nNaN\n0.5\n");
    assert_rejected(shaken("unit: g, step: 0.5"), "record:2|not a finite number");
    write_file("record", "PEER\nEvent\nVELOCITY TIME SERIES IN UNITS OF CM/S\nNPTS= 2, DT= .5 SEC\n1 2\n");
    assert_rejected(shaken(""), "holds velocity");
    write_file("record", "PEER\nEvent\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 3, DT= .5 SEC\n1 2\n");
    assert_rejected(shaken(""), "record:4|promises 3");
}

CLAIM(a_wrong_job_is_rejected_with_its_place_and_cure)
{
    static const char *const cases[][2] = {
        {"dampnig: {modal: 0.1}", "job.yaml:3:1: unknown key 'dampnig'; did you mean 'damping'?"},
        {"time: {step: 2}", "job.yaml:3:1|repeated (first on line 2)"},
        {"tolerance: [1]", "job.yaml:3:12|not a list"},
        {"tolerance: .nan", "job.yaml:3:12|.nan"},
        {"damping: {modal: 5}", "job.yaml:3|0.05 for 5 %"},
        {"forces: [{at: 3, signal: {constant: 1}}]", "job.yaml:3|rows 1 to 2"},
        {"forces: [{at: 1, signal: {file: lost.txt}}]", "job.yaml:3|cannot open 'lost.txt'"},
        {"basis: {method: modal}", "job.yaml:3|needs a 'size'"},
        {"title: &a [*a]", "job.yaml:3|no earlier"},
        {"title: [", "job.yaml:|not valid YAML"}};
    write_matrices();
    for (int i = 0; i < QV_COUNT(cases); i++)
        assert_rejected(text(MATRICES "time: {step: 1, end: 1}\n%s", cases[i][0]), cases[i][1]);
}

RUN_TESTS(TEST(every_way_to_save_a_matrix_gives_the_same_modes), TEST(a_wrong_matrix_is_rejected_by_its_line),
          TEST(every_way_to_save_a_record_gives_the_same_response), TEST(a_doubtful_record_asks_for_the_missing_key),
          TEST(a_wrong_job_is_rejected_with_its_place_and_cure))
