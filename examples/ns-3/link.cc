// Two nodes of ns-3's underwater module at a range: what share of the packets arrives?
// The modem and the sea are those of the connectivity study's acoustic channel, without fading.
//
//     c++ -std=c++17 link.cc -o link -lns3-uan -lns3-mobility -lns3-network -lns3-core
#include <ns3/core-module.h>
#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/uan-module.h>

#include <iostream>

using namespace ns3;

static const int packets = 100;
static int received;

static bool receive(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address &)
{
    received++;
    return true;
}

int main(int argc, char **argv)
{
    double range = 0, wind = 0;
    uint32_t bytes = 0, seed = 1;
    CommandLine options;
    options.AddValue("range", "m", range);
    options.AddValue("wind", "m/s", wind);
    options.AddValue("bytes", "of a packet, with its header", bytes);
    options.AddValue("seed", "which of ns-3's independent runs", seed);
    options.Parse(argc, argv);
    RngSeedManager::SetRun(seed);

    auto channel = CreateObject<UanChannel>();
    channel->SetPropagationModel(CreateObject<UanPropModelThorp>());
    channel->SetNoiseModel(CreateObjectWithAttributes<UanNoiseModelDefault>(
        "Wind", DoubleValue(wind), "Shipping", DoubleValue(0.5)));
    UanModesList modes;
    modes.AppendMode(
        UanTxModeFactory::CreateMode(UanTxMode::FSK, 1000, 1000, 25000, 1000, 2, "FSK"));
    UanHelper uan;
    uan.SetPhy("ns3::UanPhyGen", "SupportedModes", UanModesListValue(modes), "TxPower",
               DoubleValue(133), "RxThreshold", DoubleValue(0), "PerModel",
               PointerValue(CreateObject<UanPhyPerCommonModes>()));

    NodeContainer nodes(2);
    MobilityHelper().Install(nodes);
    nodes.Get(1)->GetObject<MobilityModel>()->SetPosition(Vector(range, 0, 0));
    NetDeviceContainer devices = uan.Install(nodes, channel);
    devices.Get(1)->SetReceiveCallback(MakeCallback(&receive));
    uint32_t payload = bytes - UanHeaderCommon().GetSerializedSize();
    for (int i = 0; i < packets; i++)
        Simulator::Schedule(Seconds(10 * i), [&] {
            devices.Get(0)->Send(Create<Packet>(payload), devices.Get(1)->GetAddress(), 0);
        });
    Simulator::Run();
    Simulator::Destroy();
    std::cout << "delivery = " << double(received) / packets << "\n";
}
