// A Fast DDS participant that carries whole CDR payloads between topics and its standard streams, on loopback alone.
//
// Usage: peer DOMAIN [pub|sub TOPIC TYPE sensor|reliable|latched]...
// A record, either way, is the topic's position and the payload's size as 32-bit numbers, and then the payload.
#include <cstdio>
#include <cstring>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>

using namespace eprosima::fastdds::dds;
namespace rtps = eprosima::fastrtps::rtps;
using Bytes = std::vector<unsigned char>;

struct Verbatim : TopicDataType {
    explicit Verbatim(const char *name)
    {
        setName(name);
        m_typeSize = 1024;
    }
    bool serialize(void *data, rtps::SerializedPayload_t *payload) override
    {
        payload->length = static_cast<Bytes *>(data)->size();
        return std::memcpy(payload->data, static_cast<Bytes *>(data)->data(), payload->length) != nullptr;
    }
    bool deserialize(rtps::SerializedPayload_t *payload, void *data) override
    {
        static_cast<Bytes *>(data)->assign(payload->data, payload->data + payload->length);
        return true;
    }
    std::function<uint32_t()> getSerializedSizeProvider(void *data) override
    {
        return [data] { return static_cast<Bytes *>(data)->size(); };
    }
    void *createData() override
    {
        return new Bytes;
    }
    void deleteData(void *data) override
    {
        delete static_cast<Bytes *>(data);
    }
    bool getKey(void *, rtps::InstanceHandle_t *, bool) override
    {
        return false;
    }
};

struct Printer : DataReaderListener {
    uint32_t position = 0;
    void on_data_available(DataReader *reader) override
    {
        Bytes bytes;
        for (SampleInfo info; reader->take_next_sample(&bytes, &info) == ReturnCode_t::RETCODE_OK;) {
            uint32_t head[] = {position, static_cast<uint32_t>(bytes.size())};
            bytes.insert(bytes.begin(), reinterpret_cast<char *>(head), reinterpret_cast<char *>(head + 2));
            std::fwrite(bytes.data(), 1, info.valid_data ? bytes.size() : 0, stdout);
            std::fflush(stdout);
        }
    }
};

template <typename Qos> static Qos quality(const std::string &name)
{
    Qos qos;
    qos.history().depth = name == "latched" ? 1 : 10;
    qos.reliability().kind = name == "sensor" ? BEST_EFFORT_RELIABILITY_QOS : RELIABLE_RELIABILITY_QOS;
    qos.durability().kind = name == "latched" ? TRANSIENT_LOCAL_DURABILITY_QOS : VOLATILE_DURABILITY_QOS;
    qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
    qos.data_sharing().off();
    return qos;
}

static DomainParticipant *join(int domain)
{
    DomainParticipantQos qos;
    auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
    udp->interfaceWhiteList = {"127.0.0.1"};
    qos.transport().use_builtin_transports = false;
    qos.transport().user_transports = {udp};
    rtps::Locator_t loopback;
    rtps::IPLocator::setIPv4(loopback, 127, 0, 0, 1);
    qos.wire_protocol().builtin.initialPeersList.push_back(loopback);
    qos.wire_protocol().builtin.metatrafficUnicastLocatorList.push_back(loopback);
    return DomainParticipantFactory::get_instance()->create_participant(domain, qos);
}

int main(int argc, char **argv)
{
    DomainParticipant *participant = join(std::atoi(argv[1]));
    Publisher *publisher = participant->create_publisher({});
    Subscriber *subscriber = participant->create_subscriber({});
    std::vector<DataWriter *> writers(argc / 4);
    std::vector<Printer> printers(argc / 4);
    for (uint32_t i = 0; 4 * i + 5 < static_cast<uint32_t>(argc); i++) {
        char **words = argv + 2 + 4 * i;
        if (participant->find_type(words[2]).empty())
            participant->register_type(TypeSupport(new Verbatim(words[2])));
        Topic *topic = participant->create_topic(words[1], words[2], {});
        printers[i].position = i;
        if (std::strcmp(words[0], "pub") == 0)
            writers[i] = publisher->create_datawriter(topic, quality<DataWriterQos>(words[3]));
        else
            subscriber->create_datareader(topic, quality<DataReaderQos>(words[3]), &printers[i]);
    }
    for (uint32_t head[2]; std::fread(head, sizeof head, 1, stdin) == 1;) {
        Bytes bytes(head[1]);
        if (std::fread(bytes.data(), bytes.size(), 1, stdin) == 1)
            writers[head[0]]->write(&bytes);
    }
    participant->delete_contained_entities();
    DomainParticipantFactory::get_instance()->delete_participant(participant);
}
