/* Pose SLAM on each drifted log, whole and cut in two, against the corrected log and the time it took to record. */
#include <complex.h>
#include <stdio.h>

#include "base/buffer.h"
#include "bench.h"
#include "formats/carmen_feed.h"

#define MOST_ERROR 0.25 /* metres */
#define TIMES_REAL_TIME 100

/* The root mean square distance from the true positions, after the best rigid alignment. */
static double aligned_error(const covey_slam *slam, const covey_carmen_log *truth, size_t share)
{
    double complex found_sum = 0, true_sum = 0, products = 0;
    double squares = 0, n = (double)truth->scans.count;
    for (size_t i = 0; i < truth->scans.count; i++) {
        covey_transform pose = COVEY_IDENTITY;
        covey_slam_pose(slam, (covey_slam_key){(uint32_t)(i / share), i % share}, &pose);
        double complex a = pose.position.x + I * pose.position.y;
        double complex b = truth->scans.items[i].pose.x + I * truth->scans.items[i].pose.y;
        found_sum += a;
        true_sum += b;
        products += conj(a) * b;
        squares += creal(conj(a) * a + conj(b) * b);
    }
    squares -= creal(conj(found_sum) * found_sum + conj(true_sum) * true_sum) / n;
    return sqrt((squares - 2 * cabs(products - conj(found_sum) * true_sum / n)) / n);
}

static covey_status run_team(covey_bench *bench, const char *name, const covey_carmen_log *log,
                             const covey_carmen_log *truth, uint32_t robots, covey_error *error)
{
    size_t count = log->scans.count, share = (count + robots - 1) / robots;
    covey_slam_settings settings = covey_slam_defaults(true);
    covey_slam *slam = covey_slam_create(&settings);
    covey_status status = COVEY_OK;
    double began = covey_bench_thread_seconds();
    for (uint32_t id = 0; status == COVEY_OK && id < robots; id++) {
        covey_carmen_log part = *log;
        part.scans.items += id * share;
        part.scans.count = COVEY_MIN(share, count - id * share);
        status = covey_carmen_feed(&part, (covey_carmen_robot){id, id == 0, 1}, slam, error);
    }
    double seconds = covey_bench_thread_seconds() - began;
    double recorded = log->scans.items[count - 1].time - log->scans.items[0].time;
    char row[64];
    snprintf(row, sizeof row, "%s, %s: time", name, robots == 1 ? "whole" : "halves");
    covey_bench_report(bench, (covey_bench_row){row, "s", seconds, "real time", recorded, TIMES_REAL_TIME});
    snprintf(row, sizeof row, "%s, %s: error", name, robots == 1 ? "whole" : "halves");
    covey_bench_report(bench, (covey_bench_row){row, "m", aligned_error(slam, truth, share), "limit", MOST_ERROR, 1});
    covey_slam_destroy(slam);
    return status;
}

/* The log stays empty if there is no public data. */
static covey_status load(covey_bench *bench, const char *name, const char *kind, covey_carmen_log *log,
                         covey_error *error)
{
    char *file = covey_format("logs/%s-%s.log.gz", name, kind), *path = covey_bench_data(bench, file);
    covey_status status = path ? covey_carmen_load(path, log, error) : COVEY_OK;
    free(file);
    free(path);
    return status;
}

static covey_status run_log(covey_bench *bench, const char *name, covey_error *error)
{
    covey_carmen_log log = {0}, truth = {0};
    covey_status status = load(bench, name, "drifted", &log, error);
    if (status == COVEY_OK && log.scans.count)
        status = load(bench, name, "corrected", &truth, error);
    for (uint32_t robots = 1; status == COVEY_OK && log.scans.count && truth.scans.count && robots <= 2; robots++)
        status = run_team(bench, name, &log, &truth, robots, error);
    covey_carmen_release(&log);
    covey_carmen_release(&truth);
    return status;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    COVEY_TRY(run_log(bench, "intel", error));
    return run_log(bench, "freiburg-079", error);
}

const covey_benchmark covey_slam_benchmark = {"slam", "Pose SLAM on laser logs: speed and error", run};
