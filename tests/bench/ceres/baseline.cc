// Ceres gets Covey's own errors and analytic Jacobians, so that only the solvers differ.
#include "baseline.h"

#include <Eigen/Cholesky>
#include <ceres/manifold.h>
#include <ceres/problem.h>
#include <ceres/sized_cost_function.h>
#include <ceres/solver.h>
#include <vector>

namespace
{

// A pose's parameters are (x, y, yaw) in the plane, and the seven numbers of a transform in space.
template <int N> constexpr int size = N == COVEY_PLANAR_AXES ? 3 : 7;
template <int Rows, int Columns> using Matrix = Eigen::Matrix<double, Rows, Columns, Eigen::RowMajor>;

template <int N> covey_transform unpack(const double *p)
{
    if (N == COVEY_PLANAR_AXES)
        return covey_transform_from_pose({p[0], p[1], 0, p[2]});
    return {{p[0], p[1], p[2]}, {p[3], p[4], p[5], p[6]}};
}

template <int N> void pack(covey_transform t, double *p)
{
    double third = N == COVEY_PLANAR_AXES ? covey_transform_pose(t).yaw : t.position.z;
    const double all[] = {t.position.x, t.position.y, third, t.rotation.x, t.rotation.y, t.rotation.z, t.rotation.w};
    std::copy_n(all, size<N>, p);
}

// Links give their Jacobians by the tangent directly, so the manifold's own is the identity.
struct Space : ceres::Manifold {
    int AmbientSize() const override
    {
        return 7;
    }
    int TangentSize() const override
    {
        return 6;
    }
    bool Plus(const double *pose, const double *change, double *moved) const override
    {
        pack<6>(covey_motion_nudge(6, unpack<6>(pose), change), moved);
        return true;
    }
    bool PlusJacobian(const double *, double *jacobian) const override
    {
        Matrix<7, 6>::Map(jacobian).setIdentity();
        return true;
    }
    bool Minus(const double *, const double *, double *) const override
    {
        return false;
    }
    bool MinusJacobian(const double *, double *) const override
    {
        return false;
    }
};

template <int N> struct Link : ceres::SizedCostFunction<N, size<N>, size<N>> {
    covey_transform measured;
    Matrix<N, N> root;

    explicit Link(const covey_link &link)
        : measured(link.measured), root(Matrix<N, N>::Map(link.information.at).llt().matrixU())
    {
    }

    void write(const covey_matrix &slope, covey_quat rotation, double *jacobian) const
    {
        auto out = Matrix<N, size<N>>::Map(jacobian);
        out.setZero();
        out.template leftCols<N>() = root * Matrix<N, N>::Map(slope.at);
        if constexpr (N == COVEY_PLANAR_AXES) // from the pose's axes to the world's
            out = out * Matrix<3, 3>::Map(covey_motion_rotation(rotation).at).transpose();
    }

    bool Evaluate(const double *const *poses, double *errors, double **jacobians) const override
    {
        covey_transform from = unpack<N>(poses[0]), to = unpack<N>(poses[1]);
        covey_residual residual;
        if (jacobians)
            covey_motion_linearise(N, from, to, measured, &residual);
        else
            covey_motion_error(N, from, to, measured, residual.error);
        Eigen::Vector<double, N>::Map(errors) = root * Eigen::Vector<double, N>::Map(residual.error);
        if (jacobians && jacobians[0])
            write(residual.by_from, from.rotation, jacobians[0]);
        if (jacobians && jacobians[1])
            write(residual.by_to, to.rotation, jacobians[1]);
        return true;
    }
};

template <int N> void refine(covey_graph *graph, bool dogleg)
{
    std::vector<double> poses(graph->nodes.count * size<N>);
    auto pose = [&](size_t node) { return &poses[node * size<N>]; };
    ceres::Problem problem;
    Space *space = N == COVEY_PLANAR_AXES ? nullptr : new Space;
    for (size_t i = 0; i < graph->nodes.count; i++) {
        pack<N>(graph->nodes.items[i].pose, pose(i));
        problem.AddParameterBlock(pose(i), size<N>, space);
    }
    problem.SetParameterBlockConstant(pose(0));
    for (const covey_link *link = graph->links.items; link < graph->links.items + graph->links.count; link++)
        problem.AddResidualBlock(new Link<N>(*link), nullptr, pose(link->from), pose(link->to));

    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    options.trust_region_strategy_type = dogleg ? ceres::DOGLEG : ceres::LEVENBERG_MARQUARDT;
    // From a good start, the default radius only spends steps on growing.
    options.initial_trust_region_radius = options.max_trust_region_radius;
    options.use_nonmonotonic_steps = true;
    options.max_num_iterations = 200;
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    for (size_t i = 0; i < graph->nodes.count; i++)
        graph->nodes.items[i].pose = unpack<N>(pose(i));
}

} // namespace

void covey_ceres_refine(covey_graph *graph, bool dogleg)
{
    if (graph->planar)
        refine<COVEY_PLANAR_AXES>(graph, dogleg);
    else
        refine<COVEY_SPATIAL_AXES>(graph, dogleg);
}
