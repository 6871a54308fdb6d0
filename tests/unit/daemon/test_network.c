#include "tests/unit/support/support.h"

#include "daemon/osc/udp_quota.h"

#include <stdio.h>

static NetAddress address_of(const char *text)
{
    NetAddress address;
    require(net_address_parse(text, 1, &address, NULL) == TX_OK);
    return address;
}

static void addresses_are_read_in_their_usual_forms_and_names_are_not(void **state)
{
    (void)state;
    static const char *const forms[][2] = {
        {"10.1.2.3:9000", "10.1.2.3:9000"},   {"localhost", "127.0.0.1:1"},
        {"[fd00::1]:9000", "[fd00::1]:9000"}, {"fd00::1", "[fd00::1]:1"},
        {"::ffff:10.1.2.3", "10.1.2.3:1"},
    };
    static const char *const mistakes[] = {"",     "tablet.local:9000", "10.1.2",     "10.1.2.3:",
                                           "[::1", "10.1.2.3:65536",    "10.1.2.3:0", "[::1]x"};
    char text[NET_TEXT_SIZE];
    NetAddress address;
    for (size_t i = 0; i < TX_COUNT(forms); i++) {
        address = address_of(forms[i][0]);
        assert_string_equal(net_address_text(&address, text), forms[i][1]);
    }
    for (size_t i = 0; i < TX_COUNT(mistakes); i++)
        assert_int_equal(net_address_parse(mistakes[i], 1, &address, NULL), TX_INVALID);
}

static void a_network_holds_just_the_hosts_under_its_prefix(void **state)
{
    (void)state;
    static const struct {
        const char *network;
        const char *inside;
        const char *outside;
    } cases[] = {
        {"192.168.1.0/24", "192.168.1.255", "192.168.2.0"},
        {"172.16.0.0/12", "172.31.255.255", "172.32.0.0"},
        {"10.0.0.7", "::ffff:10.0.0.7", "10.0.0.6"},
        {"0.0.0.0/0", "203.0.113.9", "fd00::1"},
        {"fe80::/10", "febf::1", "fec0::1"},
    };
    for (size_t i = 0; i < TX_COUNT(cases); i++) {
        Network network;
        require(network_parse(cases[i].network, &network, NULL) == TX_OK);
        const NetAddress inside = address_of(cases[i].inside);
        const NetAddress outside = address_of(cases[i].outside);
        assert_true(network_holds(&network, &inside));
        assert_false(network_holds(&network, &outside));
    }
}

static void loopback_is_known_in_each_of_its_forms(void **state)
{
    (void)state;
    static const char *const hosts[] = {"127.0.0.1", "127.9.9.9",   "::1", "::ffff:127.0.0.1",
                                        "128.0.0.1", "::127.0.0.1", "::",  "fd00::7f00:1"};
    for (size_t i = 0; i < TX_COUNT(hosts); i++) {
        const NetAddress address = address_of(hosts[i]);
        assert_int_equal(net_is_loopback(&address), i < 4);
    }
}

/* In kB, when each of `hosts` is offered a megabyte a second for a hundred seconds. */
static double sent_to_first_and_all(int hosts, double *all_kb)
{
    Quota quota = {0};
    double first_kb = 0;
    *all_kb = 0;
    for (int step = 0; step < 100000; step++) {
        char text[NET_TEXT_SIZE];
        snprintf(text, sizeof text, "10.0.0.%d:%d", step % hosts, 1 + step % 60000);
        const NetAddress address = address_of(text);
        const bool sent = quota_spend(&quota, &address, 1024, 5 + step * 1e-3);
        *all_kb += sent;
        first_kb += sent && step % hosts == 0;
    }
    return first_kb;
}

static void replies_are_bounded_for_each_host_and_for_all(void **state)
{
    (void)state;
    double all_kb = 0;
    assert_between(sent_to_first_and_all(1, &all_kb), 3000, 96 + 32 * 100);
    sent_to_first_and_all(20, &all_kb);
    assert_between(all_kb, 12000, 384 + 128 * 100);
    sent_to_first_and_all(250, &all_kb);
    assert_between(all_kb, 1000, 384 + 128 * 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_read_in_their_usual_forms_and_names_are_not),
        cmocka_unit_test(a_network_holds_just_the_hosts_under_its_prefix),
        cmocka_unit_test(loopback_is_known_in_each_of_its_forms),
        cmocka_unit_test(replies_are_bounded_for_each_host_and_for_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
