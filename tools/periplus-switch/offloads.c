#include "offloads.h"

#include "findings.h"

#include <errno.h>
#include <fnmatch.h>
#include <linux/ethtool.h>
#include <linux/netlink.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    /* The kernel keeps its features in 64 bits. This leaves it room to grow. */
    MOST_BLOCKS = 8,
    MOST_FEATURES = 32 * MOST_BLOCKS,
};

static const char *const harmful[][4] = {
    [OFFLOADS_OF_BRIDGE] = {"tx-checksum-*", "tx-*-segmentation", "tx-gso-list"},
    [OFFLOADS_OF_LINK] = {"rx-gro", "rx-gro-hw", "rx-lro"},
};

/* The same for every interface. */
static char feature_names[MOST_FEATURES][ETH_GSTRING_LEN];
static uint32_t feature_count;

/* Any socket will do, and a netlink one needs no more rights than the agent has already. */
static bool ask(const char *interface, void *command)
{
    struct ifreq request = {.ifr_data = command};
    int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);

    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", interface);
    bool answered = fd >= 0 && ioctl(fd, SIOCETHTOOL, &request) >= 0;
    int cause = errno;
    if (fd >= 0)
        close(fd);
    errno = cause;
    return answered;
}

static bool learn_names(const char *interface)
{
    struct ethtool_sset_info *set = pp_allocate(1, sizeof *set + sizeof set->data[0]);
    struct ethtool_gstrings *names = pp_allocate(1, sizeof *names + sizeof feature_names);

    set->cmd = ETHTOOL_GSSET_INFO;
    set->sset_mask = 1ULL << ETH_SS_FEATURES;
    names->cmd = ETHTOOL_GSTRINGS;
    names->string_set = ETH_SS_FEATURES;
    if (ask(interface, set) && (names->len = set->data[0]) <= MOST_FEATURES &&
        ask(interface, names)) {
        memcpy(feature_names, names->data, sizeof feature_names);
        feature_count = names->len;
    }
    free(set);
    free(names);
    return feature_count > 0;
}

static bool is_harmful(const char *name, enum offload_side side)
{
    for (const char *const *pattern = harmful[side]; *pattern; pattern++)
        if (!fnmatch(*pattern, name, 0))
            return true;
    return false;
}

void offloads_find_harmful(const char *interface, enum offload_side side, word_list *names)
{
    struct ethtool_gfeatures *state =
        pp_allocate(1, sizeof *state + MOST_BLOCKS * sizeof state->features[0]);

    state->cmd = ETHTOOL_GFEATURES;
    state->size = MOST_BLOCKS;
    bool known = (feature_count || learn_names(interface)) && ask(interface, state);
    for (uint32_t i = 0; known && i < feature_count; i++) {
        const struct ethtool_get_features_block *block = &state->features[i / 32];
        if ((block->available & block->active) >> i % 32 & 1 &&
            is_harmful(feature_names[i], side) && !words_hold(names, feature_names[i]))
            words_add(names, feature_names[i]);
    }
    free(state);
}

bool offloads_set(const char *interface, const word_list *names, bool on, struct error *error)
{
    struct ethtool_sfeatures *change =
        pp_allocate(1, sizeof *change + MOST_BLOCKS * sizeof change->features[0]);
    bool known = feature_count || learn_names(interface);

    change->cmd = ETHTOOL_SFEATURES;
    change->size = (feature_count + 31) / 32;
    for (uint32_t i = 0; i < feature_count; i++) {
        uint32_t bit = (uint32_t)words_hold(names, feature_names[i]) << i % 32;
        change->features[i / 32].valid |= bit;
        change->features[i / 32].requested |= on ? bit : 0;
    }
    bool changed =
        (known && ask(interface, change)) ||
        failure(error, "cannot change the offloads of %s: %s", interface, strerror(errno));
    free(change);
    return changed;
}

void offloads_make_safe(const char *interface, enum offload_side side)
{
    word_list names = {0};
    struct error error = {"the driver keeps them on"};

    offloads_find_harmful(interface, side, &names);
    if (!names.count)
        return;
    char *list = side == OFFLOADS_OF_LINK ? words_join(&names, ", ")
                                          : pp_duplicate_text("checksums and segmentation");
    (void)offloads_set(interface, &names, false, &error);
    words_free(&names);
    offloads_find_harmful(interface, side, &names);
    if (names.count)
        found_problem("%s has offloads that break NSH (%s), and %s; turn them off with ethtool -K",
                      interface, list, error.text);
    else
        log_info("turned off the offloads of %s that break NSH: %s", interface, list);
    words_free(&names);
    free(list);
}
