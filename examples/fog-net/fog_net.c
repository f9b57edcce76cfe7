/* A fog net, as a Dewline plugin. */
#include <stdlib.h>
#include <string.h>

#include "dewline.h"

static const char declaration[] =
    "name = 'fog_net'\n"
    "summary = 'A mesh that catches fog droplets from the wind.'\n"
    "description = '''\n"
    "Part of the wind goes round the net, and part of the droplets that head for a fibre go round that:\n\n"
    "    caught = area * wind * liquid_water * aerodynamic * impaction\n"
    "    aerodynamic = s / (1 + sqrt(C0 / 1.18)),   C0 = 1.3 s + (s / (1 - s))^2\n"
    "    impaction = St / (St + pi / 2),   St = rho_water * droplet^2 * wind / (9 * viscosity * fibre)\n\n"
    "s is the shade coefficient. The first efficiency is Rivera's (2011) and the second Langmuir and Blodgett's (1946).\n"
    "The mesh holds `retention` before any water runs off, and dries in an hour without fog. The net always faces the\n"
    "wind and never clogs, so the yield is an upper estimate. It has not been compared with measurements.'''\n"
    "needs = ['wind']\n"
    "settings = [\n"
    "  { name = 'area', unit = 'm2', at_least = 0, at_most = 1e6, help = 'The face of the net.' },\n"
    "  { name = 'liquid_water', unit = 'g/m3', at_least = 0, at_most = 5, varying = true, help = 'Fog in the air.' },\n"
    "  { name = 'shade', at_least = 0, at_most = 0.99, default = '0.5', help = 'The share that fibres cover.' },\n"
    "  { name = 'fibre', unit = 'mm', at_least = 0.01, at_most = 10, default = '1 mm', help = 'Their width.' },\n"
    "  { name = 'droplet', unit = 'um', at_least = 1, at_most = 100, default = '12 um', help = 'Their diameter.' },\n"
    "  { name = 'retention', unit = 'kg/m2', at_least = 0, at_most = 2, default = '0.05 kg/m2', help = 'What clings.' },\n"
    "]\n"
    "outputs = [{ name = 'efficiency', unit = '%', help = 'Water caught over water blown at the net.' }]\n"
    "meters = [{ name = 'fog_water', bus = 'water', role = 'makes', help = 'Water that runs off.' }]\n"
    "warnings = [{ name = 'rime', text = 'fog below 0 degC would freeze on it, and is counted as water' }]\n";

enum { AREA, LIQUID_WATER, SHADE, FIBRE, DROPLET, RETENTION };
enum { EFFICIENCY };
enum { FOG_WATER };
enum { RIME };

static const double half_pi = 1.5707963267948966;
static const double air_viscosity = 1.8e-5; /* Pa s */
static const double water_density = 1000.0; /* kg/m3 */
static const double drying_time = 3600.0;   /* s */

/* Water on the mesh, kg: as committed, and as the last trial would leave it. */
typedef struct {
    double held, next;
} Net;

static double efficiency(const double *settings, double wind) {
    const double shade = settings[SHADE];
    const double resistance = 1.3 * shade + pow(shade / (1.0 - shade), 2.0);
    const double stokes = water_density * pow(settings[DROPLET], 2.0) * wind / (9.0 * air_viscosity * settings[FIBRE]);
    return shade / (1.0 + sqrt(resistance / 1.18)) * stokes / (stokes + half_pi);
}

static void *create(const void *context, DewlineSetup *setup) {
    (void)context;
    Net *net = calloc(1, sizeof *net);
    if (!net) dewline_fail(setup->message, "there is no memory for it");
    return net;
}

static int32_t evaluate(void *instance, DewlineFrame *frame) {
    Net *net = instance;
    const double *settings = frame->settings;
    const double wind = frame->weather->wind_speed, duration = frame->context.duration;
    const double most = settings[RETENTION] * settings[AREA];
    const double share = efficiency(settings, wind);
    const double caught = settings[AREA] * wind * settings[LIQUID_WATER] * share;
    const double dried = settings[LIQUID_WATER] > 0.0 ? 0.0 : fmin(most / drying_time, net->held / duration);
    const double wetted = fmax(net->held + (caught - dried) * duration, 0.0);

    net->next = fmin(wetted, most);
    frame->outputs[EFFICIENCY] = share;
    /* It has no heat balance, so all its water is booked without enthalpy. */
    frame->meters[FOG_WATER].rate = (wetted - net->next) / duration;
    frame->report.water_released = dried - caught;
    if (caught > 0.0 && frame->weather->temperature < 0.0) frame->report.warnings |= 1u << RIME;
    return DEWLINE_OK;
}

static int32_t commit(void *instance, DewlineFrame *frame) {
    (void)frame;
    Net *net = instance;
    net->held = net->next;
    return DEWLINE_OK;
}

static int32_t holds(void *instance, DewlineAmounts *amounts) {
    amounts->water = ((Net *)instance)->held;
    return DEWLINE_OK;
}

static size_t save(void *instance, uint8_t *bytes, size_t capacity) {
    if (capacity >= sizeof(double)) memcpy(bytes, &((Net *)instance)->held, sizeof(double));
    return sizeof(double);
}

static int32_t restore(void *instance, const uint8_t *bytes, size_t size) {
    if (size != sizeof(double)) return DEWLINE_FAILED;
    memcpy(&((Net *)instance)->held, bytes, size);
    return DEWLINE_OK;
}

static int32_t reset(void *instance) {
    ((Net *)instance)->held = 0.0;
    return DEWLINE_OK;
}

static const DewlineComponent components[] = {{
    .declaration = declaration,
    .create = create,
    .destroy = free,
    .evaluate = evaluate,
    .commit = commit,
    .holds = holds,
    .save = save,
    .restore = restore,
    .reset = reset,
}};

DEWLINE_PLUGIN(fog_net, "0.1.0", components)
