/* A plugin as it was written for interface version 1, beside that version's header. It must load and run in every
 * later release, so neither file is ever edited. It touches every function and every structure of the table.
 *
 * It draws a fixed flow of air, warms it with a power that the engine finds, and counts the hours. */
#include <stdlib.h>
#include <string.h>

#include "dewline.h"

static const char declaration[] =
    "name = 'frozen'\n"
    "summary = 'Uses the whole of interface version 1.'\n"
    "description = 'Warms air by the sum of its `rises`.'\n"
    "needs = ['irradiance', 'wind']\n"
    "passages = [{ name = 'air', fluids = ['air'], fluid_from = 'fluid', flow = 'sets', help = 'Air.' }]\n"
    "settings = [\n"
    "  { name = 'flow', unit = 'kg/s', at_least = 0, at_most = 10, varying = true, example = '1 kg/s', help = 'Flow.' },\n"
    "  { name = 'rises', kind = 'table', columns = [{ name = 'rise', unit = 'K' }], help = 'Added up.' },\n"
    "  { name = 'note', kind = 'text', default = 'abc', help = 'Counted.' },\n"
    "  { name = 'fluid', kind = 'material', choices = ['air'], default = 'air', help = 'Counted.' },\n"
    "  { name = 'word', kind = 'choice', choices = ['no', 'yes'], default = 'yes', help = 'Counted.' },\n"
    "  { name = 'spare', kind = 'integer', optional = true, help = 'Counted if given.' },\n"
    "]\n"
    "outputs = [\n"
    "  { name = 'hours', unit = 'h', depends = 'state', help = 'Time committed.' },\n"
    "  { name = 'letters', help = 'The length of its texts.' },\n"
    "  { name = 'wind', unit = 'm/s', help = 'From the weather.' },\n"
    "]\n"
    "meters = [\n"
    "  { name = 'electricity', bus = 'electricity', role = 'uses', help = 'Heat and 10 W of loss.' },\n"
    "  { name = 'drip', bus = 'water', role = 'uses', help = 'A litre an hour, which it keeps.' },\n"
    "]\n"
    "warnings = [{ name = 'never', text = 'never' }, { name = 'always', text = 'it is of version 1' }]\n";

typedef struct {
    double seconds, rise, letters;
} Frozen;

static void *create(const void *context, DewlineSetup *setup) {
    const DewlineValue *values = setup->settings;
    if (context != declaration || setup->setting_count != 6 || setup->port_count != 1 || !setup->ports[0].has_outlet ||
        (setup->extension && setup->extension("no such ability"))) {
        dewline_fail(setup->message, "it was set up wrongly");
        return NULL;
    }
    Frozen *frozen = calloc(1, sizeof *frozen);
    if (!frozen) return NULL;
    for (size_t row = 0; row < values[1].row_count; row++) {
        frozen->rise += values[1].cells[row];
        frozen->letters += strlen(values[1].labels[row]);
    }
    frozen->letters += strlen(values[2].text) + strlen(values[3].material->like) + values[4].number + values[5].given +
                       strlen(setup->ports[0].fluid->name);
    setup->unknowns[setup->unknown_count++] = (DewlineUnknownSetup){"rise", 0.0, 0.0, 100.0, 1.0};
    setup->traits.effort = 1.0;
    return frozen;
}

static int32_t request(void *instance, DewlineFrame *frame) {
    (void)instance;
    frame->ports[0].flow_request = frame->settings[0];
    return DEWLINE_OK;
}

static int32_t evaluate(void *instance, DewlineFrame *frame) {
    const Frozen *frozen = instance;
    DewlinePort *port = &frame->ports[0];
    const double rise = frame->unknowns[0].value;
    frame->outputs[0] = frozen->seconds;
    frame->report.longest_step = 1800.0;
    if (dewline_overruns(frame->context.duration, 1800.0)) return DEWLINE_STEP_TOO_LONG;
    frame->unknowns[0].residual = rise - frozen->rise;
    port->outlet.temperature += rise;
    frame->outputs[1] = frozen->letters;
    frame->outputs[2] = frame->weather->wind_speed;
    frame->meters[0].rate = port->inlet.mass_flow * dewline_air_heat_capacity(port->inlet.humidity_ratio) * rise + 10.0;
    frame->meters[1].rate = 1.0 / 3600.0;
    frame->report.heat_lost = 10.0;
    frame->report.warnings = 2;
    return DEWLINE_OK;
}

static int32_t commit(void *instance, DewlineFrame *frame) {
    ((Frozen *)instance)->seconds += frame->context.duration;
    return DEWLINE_OK;
}

static int32_t holds(void *instance, DewlineAmounts *amounts) {
    amounts->water = ((Frozen *)instance)->seconds / 3600.0;
    return DEWLINE_OK;
}

static size_t save(void *instance, uint8_t *bytes, size_t capacity) {
    if (capacity >= sizeof(Frozen)) memcpy(bytes, instance, sizeof(Frozen));
    return sizeof(Frozen);
}

static int32_t restore(void *instance, const uint8_t *bytes, size_t size) {
    if (size != sizeof(Frozen)) return DEWLINE_FAILED;
    memcpy(instance, bytes, size);
    return DEWLINE_OK;
}

static int32_t reset(void *instance) {
    ((Frozen *)instance)->seconds = 0.0;
    return DEWLINE_OK;
}

static const DewlineComponent components[] = {
    {declaration, declaration, create, free, request, evaluate, commit, holds, save, restore, reset},
};

DEWLINE_PLUGIN(frozen, "1.0", components)
