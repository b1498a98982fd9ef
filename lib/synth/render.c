#include "synth/render.h"

#include <string.h>

#include "image/bounds.h"
#include "synth/cast.h"
#include "synth/shading.h"
#include "synth/world.h"

/* Faces are culled for a block, then for each of its tiles. A tile is cast with a border of one
 * pixel, which tells where edges are. */
enum { TILE = 16, BLOCK = 4 * TILE, BORDERED = TILE + 2, EDGE_RAYS = 4 };
_Static_assert(TILE *TILE *EDGE_RAYS <= WS_BUNDLE_SIZE, "a tile's edge rays fit one bundle");

/* Real fisheye lenses end about here. */
static const double WIDEST_RAY_DEG = 110;

typedef struct {
    ws_targets of_block, of_tile;
    ws_shadows shadows;
    ws_bundle centres, edges;
    int edge_pixels[TILE * TILE]; /* as indices into `centres` */
} workspace;

struct ws_renderer {
    ws_camera camera;
    ws_pool *pool;
    int blocks_across, block_count;
    ws_image rays; /* of whole blocks, with a border; zero where the lens sends none */
    ws_cone *block_cones;
    workspace *workspaces;
    ws_noise noise;

    /* Of the picture being drawn, in the camera frame. */
    ws_mesh mesh;
    ws_targets targets;
    ws_shadows shadows;
    ws_shading shading;
    uint64_t noise_key;
    ws_image *rgb, *depth;
};

static ws_vec3 ray_at(const ws_renderer *renderer, int x, int y)
{
    const float *ray = ws_row_f32(&renderer->rays, y + 1) + 3 * (size_t)(x + 1);
    return (ws_vec3){ray[0], ray[1], ray[2]};
}

static bool is_ray(ws_vec3 ray)
{
    return ws_vec3_dot(ray, ray) > 0;
}

static void trace_lens_row(void *context, int row, int worker)
{
    (void)worker;
    ws_renderer *renderer = context;
    const ws_camera *camera = &renderer->camera;
    float *stored = ws_row_f32(&renderer->rays, row);
    for (int x = -1; x <= camera->width; x++, stored += 3) {
        ws_vec3 ray;
        if (ws_camera_unproject(camera, (ws_vec2){x, row - 1}, &ray) &&
            ray.z > cos(ws_radians(WIDEST_RAY_DEG)))
            memcpy(stored, (float[]){(float)ray.x, (float)ray.y, (float)ray.z}, sizeof(float[3]));
    }
}

/* About the rays of a square and its border. */
static ws_cone cone_of_square(const ws_renderer *renderer, int left, int top, int side)
{
    ws_vec3 axis = ray_at(renderer, left + side / 2, top + side / 2);
    double least_cosine = 1;
    for (int y = top - 1; y <= top + side; y++)
        for (int x = left - 1; x <= left + side; x++) {
            ws_vec3 ray = ray_at(renderer, x, y);
            if (!is_ray(axis))
                axis = ray;
            double cosine = ws_vec3_dot(ray, axis);
            if (cosine < least_cosine && is_ray(ray))
                least_cosine = cosine;
        }
    const double ROUNDING = 1e-6;
    return (ws_cone){axis, sqrt(2 - 2 * least_cosine + ROUNDING)};
}

static ws_status prepare_lens(ws_renderer *renderer)
{
    int across = (renderer->camera.width + BLOCK - 1) / BLOCK;
    int down = (renderer->camera.height + BLOCK - 1) / BLOCK;
    renderer->blocks_across = across;
    renderer->block_count = across * down;
    WS_TRY(ws_image_reshape(&renderer->rays, across * BLOCK + 2, down * BLOCK + 2, 3, WS_F32));
    memset(renderer->rays.data, 0, ws_image_bytes(&renderer->rays));
    ws_pool_run(renderer->pool, renderer->camera.height + 2, trace_lens_row, renderer);
    WS_TRY(WS_NEW(renderer->block_cones, (size_t)renderer->block_count));
    for (int i = 0; i < renderer->block_count; i++)
        renderer->block_cones[i] =
            cone_of_square(renderer, i % across * BLOCK, i / across * BLOCK, BLOCK);
    return WS_NEW(renderer->workspaces, (size_t)ws_pool_size(renderer->pool));
}

ws_status ws_renderer_create(const ws_camera *camera, ws_pool *pool, ws_renderer **renderer)
{
    WS_TRY(WS_NEW(*renderer, 1));
    (*renderer)->camera = *camera;
    (*renderer)->pool = pool;
    ws_status status = prepare_lens(*renderer);
    if (status != WS_OK) {
        ws_renderer_destroy(*renderer);
        *renderer = NULL;
    }
    return status;
}

void ws_renderer_destroy(ws_renderer *renderer)
{
    if (!renderer)
        return;
    for (int i = 0; renderer->workspaces && i < ws_pool_size(renderer->pool); i++) {
        WS_RELEASE(&renderer->workspaces[i].of_block);
        WS_RELEASE(&renderer->workspaces[i].of_tile);
        WS_RELEASE(&renderer->workspaces[i].shadows);
    }
    free(renderer->workspaces);
    free(renderer->block_cones);
    ws_image_release(&renderer->rays);
    WS_RELEASE(&renderer->mesh);
    WS_RELEASE(&renderer->targets);
    WS_RELEASE(&renderer->shadows);
    free(renderer);
}

static void cull_shadows(const ws_renderer *renderer, workspace *work)
{
    const ws_bundle *centres = &work->centres;
    ws_box2d box = WS_EMPTY_BOUNDS;
    for (int i = 0; renderer->shadows.count > 0 && i < centres->count; i++) {
        if (centres->face[i] == WS_NO_FACE)
            continue;
        ws_vec3 point = ws_vec3_scale(ws_bundle_ray(centres, i), 1 / centres->nearness[i]);
        ws_vec3 place = ws_mat3_apply(&renderer->shading.sun_view, point);
        ws_bounds_add(&box, (ws_vec2){place.x, place.y});
    }
    ws_shadows_cull(&renderer->shadows, box, &work->shadows);
}

static bool look_alike(const ws_mesh *mesh, int first, int second)
{
    const double SAME_DIRECTION = 0.99;
    if (first == second || first == WS_NO_FACE || second == WS_NO_FACE)
        return first == second;
    const ws_face *a = &mesh->items[first], *b = &mesh->items[second];
    return a->finish.material == b->finish.material && a->finish.tint.x == b->finish.tint.x &&
           ws_vec3_dot(a->normal, b->normal) > SAME_DIRECTION;
}

static bool is_on_edge(const ws_mesh *mesh, const int *face)
{
    return !look_alike(mesh, *face, face[-1]) || !look_alike(mesh, *face, face[1]) ||
           !look_alike(mesh, *face, face[-BORDERED]) || !look_alike(mesh, *face, face[BORDERED]);
}

/* The sight of ray `index` of a bundle, which passes through the pixel at `centre`. */
static ws_sight sight_of(const ws_renderer *renderer, const ws_bundle *centres, int centre,
                         const ws_bundle *bundle, int index)
{
    ws_vec3 middle = ws_bundle_ray(centres, centre);
    bool hit = bundle->face[index] != WS_NO_FACE;
    return (ws_sight){.ray = ws_bundle_ray(bundle, index),
                      .by_x = ws_vec3_sub(ws_bundle_ray(centres, centre + 1), middle),
                      .by_y = ws_vec3_sub(ws_bundle_ray(centres, centre + BORDERED), middle),
                      .face = hit ? &renderer->mesh.items[bundle->face[index]] : NULL,
                      .distance = hit ? 1 / bundle->nearness[index] : NAN};
}

static void add_edge_rays(workspace *work, int centre, const ws_sight *sight)
{
    static const ws_vec2 ROTATED_GRID[EDGE_RAYS] = {
        {-0.15, -0.45}, {0.45, -0.15}, {0.15, 0.45}, {-0.45, 0.15}};
    work->edge_pixels[work->edges.count / EDGE_RAYS] = centre;
    for (int i = 0; i < EDGE_RAYS; i++) {
        ws_vec3 shift = ws_vec3_add(ws_vec3_scale(sight->by_x, ROTATED_GRID[i].x),
                                    ws_vec3_scale(sight->by_y, ROTATED_GRID[i].y));
        ws_bundle_add(&work->edges, ws_vec3_add(sight->ray, shift));
    }
}

static void expose(const ws_renderer *renderer, int x, int y, ws_tint light)
{
    size_t pixel = (size_t)y * renderer->camera.width + x;
    ws_conditions_expose(&renderer->shading.scene->conditions, light, renderer->noise_key + pixel,
                         (uint8_t *)renderer->rgb->data + 3 * pixel);
}

/* Leaves the colour of a pixel on an edge to draw_edges. */
static void draw_pixel(const ws_renderer *renderer, workspace *work, int centre, int x, int y)
{
    const ws_bundle *centres = &work->centres;
    ws_sight sight = sight_of(renderer, centres, centre, centres, centre);
    bool in_lens = is_ray(sight.ray) && is_ray(ws_bundle_ray(centres, centre + 1)) &&
                   is_ray(ws_bundle_ray(centres, centre + BORDERED));
    bool on_edge = in_lens && is_on_edge(&renderer->mesh, &centres->face[centre]);
    if (on_edge)
        add_edge_rays(work, centre, &sight);
    if (!in_lens)
        expose(renderer, x, y, (ws_tint){0, 0, 0});
    else if (!on_edge || (sight.face && sight.face->pothole))
        expose(renderer, x, y, ws_shade_sight(&renderer->shading, &work->shadows, &sight));
    ws_row_f32(renderer->depth, y)[x] = (float)(sight.distance * sight.ray.z);
}

/* Rays of a pixel that meet the same face share one shading. */
static void draw_edges(const ws_renderer *renderer, workspace *work, int left, int top)
{
    ws_bundle_cast(&work->edges, &work->of_tile);
    for (int first = 0; first < work->edges.count; first += EDGE_RAYS) {
        const int centre = work->edge_pixels[first / EDGE_RAYS], *faces = work->edges.face + first;
        ws_tint sum = {0, 0, 0}, light = sum;
        for (int i = 0; i < EDGE_RAYS; i++) {
            if (i == 0 || faces[i] != faces[i - 1]) {
                ws_sight sight =
                    sight_of(renderer, &work->centres, centre, &work->edges, first + i);
                light = ws_shade_sight(&renderer->shading, &work->shadows, &sight);
            }
            sum = ws_vec3_add(sum, light);
        }
        expose(renderer, left + centre % BORDERED - 1, top + centre / BORDERED - 1,
               ws_vec3_scale(sum, 1.0 / EDGE_RAYS));
    }
}

static void draw_tile(const ws_renderer *renderer, workspace *work, int left, int top)
{
    work->centres.count = work->edges.count = 0;
    for (int y = -1; y <= TILE; y++)
        for (int x = -1; x <= TILE; x++)
            ws_bundle_add(&work->centres, ray_at(renderer, left + x, top + y));
    ws_targets_cull(&work->of_block, cone_of_square(renderer, left, top, TILE), &work->of_tile);
    ws_bundle_cast(&work->centres, &work->of_tile);
    cull_shadows(renderer, work);
    for (int y = 0; y < TILE && top + y < renderer->camera.height; y++)
        for (int x = 0; x < TILE && left + x < renderer->camera.width; x++)
            draw_pixel(renderer, work, (y + 1) * BORDERED + x + 1, left + x, top + y);
    draw_edges(renderer, work, left, top);
}

static void draw_block(void *context, int block, int worker)
{
    const ws_renderer *renderer = context;
    workspace *work = &renderer->workspaces[worker];
    int left = block % renderer->blocks_across * BLOCK,
        top = block / renderer->blocks_across * BLOCK;
    ws_targets_cull(&renderer->targets, renderer->block_cones[block], &work->of_block);
    for (int y = top; y < top + BLOCK && y < renderer->camera.height; y += TILE)
        for (int x = left; x < left + BLOCK && x < renderer->camera.width; x += TILE)
            draw_tile(renderer, work, x, y);
}

static ws_status prepare_shot(ws_renderer *renderer, const ws_shot *shot)
{
    const ws_scene *scene = shot->scene;
    ws_pose camera_from_world = ws_pose_inverse(shot->world_from_camera);
    ws_shading *shading = &renderer->shading;
    *shading = (ws_shading){
        .scene = scene,
        .noise = &renderer->noise,
        .up = ws_mat3_apply(&camera_from_world.rotation, (ws_vec3){0, 0, 1}),
        .to_sun = ws_mat3_apply(&camera_from_world.rotation, scene->conditions.to_sun)};
    shading->sun_view = ws_sun_view(shading->to_sun, shading->up);
    shading->sun_origin = ws_mat3_apply(&shading->sun_view, camera_from_world.translation);
    ws_noise_fill(&renderer->noise, scene->seed);

    WS_TRY(ws_world_build(scene, shot->time_s, &renderer->mesh));
    ws_mesh_transform(&renderer->mesh, &camera_from_world);
    WS_TRY(ws_targets_prepare(&renderer->mesh, &renderer->targets));
    renderer->shadows.count = 0;
    if (scene->conditions.light == WS_LIGHT_SUN)
        WS_TRY(ws_shadows_prepare(&renderer->mesh, &shading->sun_view, &renderer->shadows));
    for (int i = 0; i < ws_pool_size(renderer->pool); i++) {
        WS_TRY(WS_RESERVE(&renderer->workspaces[i].of_block, renderer->targets.count));
        WS_TRY(WS_RESERVE(&renderer->workspaces[i].of_tile, renderer->targets.count));
        WS_TRY(WS_RESERVE(&renderer->workspaces[i].shadows, renderer->shadows.count));
    }
    return WS_OK;
}

ws_status ws_renderer_draw(ws_renderer *renderer, const ws_shot *shot, ws_image *rgb,
                           ws_image *depth)
{
    WS_TRY(ws_image_reshape(rgb, renderer->camera.width, renderer->camera.height, 3, WS_U8));
    WS_TRY(ws_image_reshape(depth, renderer->camera.width, renderer->camera.height, 1, WS_F32));
    WS_TRY(prepare_shot(renderer, shot));
    uint64_t lens_seed = ws_hash(ws_hash(shot->scene->seed) + (uint64_t)shot->camera_index + 1);
    renderer->noise_key = ws_hash(lens_seed + (uint64_t)llround(1e6 * shot->time_s));
    renderer->rgb = rgb;
    renderer->depth = depth;
    ws_pool_run(renderer->pool, renderer->block_count, draw_block, renderer);
    return ws_conditions_add_drops(&shot->scene->conditions, lens_seed, rgb);
}

bool ws_renderer_shows(ws_renderer *renderer, ws_vec3 point, double slack_m, ws_vec2 *pixel)
{
    const ws_camera *camera = &renderer->camera;
    if (!ws_camera_project(camera, point, pixel) || pixel->x < 0 || pixel->y < 0 ||
        pixel->x > camera->width - 1 || pixel->y > camera->height - 1 ||
        !is_ray(ray_at(renderer, (int)pixel->x, (int)pixel->y)))
        return false;
    workspace *work = renderer->workspaces;
    ws_targets *in_line = &work->of_tile;
    ws_cone line = {ws_vec3_unit(point), 1e-6};
    ws_targets_cull(&renderer->targets, line, in_line);
    for (size_t i = in_line->count; i-- > 0;)
        if (renderer->mesh.items[in_line->items[i].face].finish.material == WS_MATERIAL_LEAF)
            in_line->items[i] = in_line->items[--in_line->count];
    work->centres.count = 0;
    ws_bundle_add(&work->centres, line.axis);
    ws_bundle_cast(&work->centres, in_line);
    return work->centres.nearness[0] * (ws_vec3_length(point) - slack_m) <= 1;
}
