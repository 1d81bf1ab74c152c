// A FIX broker for tests, on QuickFIX with dictionary validation on in both directions.
//
//     counterparty DICTIONARIES STORE PORT VERSION:SENDER:TARGET...
//
// QuickFIX listens on every interface, so it runs in a network namespace that has only loopback.
// A socket opened beforehand, on the host's 127.0.0.1, is relayed into it.
// Commands come on standard input, a line each; see `obey`. Messages are written with | for SOH.

#include <arpa/inet.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketAcceptor.h>

#include <algorithm>
#include <atomic>
#include <iostream>
#include <mutex>
#include <thread>

using std::string;
using std::to_string;

const int INNER_PORT = 9878;
std::atomic<int> cuts{0};
std::atomic<bool> deaf{false}, cutAtResendRequest{false};

string swapped(string text, char from, char to) {
  std::replace(text.begin(), text.end(), from, to);
  return text;
}

void say(const string& line) {
  static std::mutex speaking;
  std::lock_guard<std::mutex> lock(speaking);
  std::cout << swapped(line, '\1', '|') << std::endl;
}

string get(const FIX::FieldMap& map, int tag) {
  return map.isSetField(tag) ? map.getField(tag) : "";
}

sockaddr_in loopback(int port) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_port = htons(port);
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  return address;
}

void relay(int outer) {
  int inner = socket(AF_INET, SOCK_STREAM, 0), on = 1, since = cuts;
  sockaddr_in address = loopback(INNER_PORT);
  bool open = connect(inner, (sockaddr*)&address, sizeof address) == 0;
  pollfd ends[] = {{outer, POLLIN, 0}, {inner, POLLIN, 0}};
  for (auto& end : ends) setsockopt(end.fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  while (open && poll(ends, 2, 10) >= 0 && since == cuts) {
    for (int n = 0; n < 2 && open; n++) {
      if (!ends[n].revents) continue;
      char buffer[65536];
      ssize_t size = read(ends[n].fd, buffer, sizeof buffer);
      bool asks = size > 0 && n == 0 && string(buffer, size).find("\00135=2\001") != string::npos;
      if (asks && cutAtResendRequest.exchange(false)) say("note lost a resend request"), size = 0;
      open = size > 0 && ((n == 0 && deaf) || write(ends[1 - n].fd, buffer, size) == size);
    }
  }
  close(inner);
  close(outer);
}

struct Order {
  FIX::SessionID session;
  string name, reference, account, symbol, side, time, status = "0";
  double limit = 0, stop = 0, cost = 0;
  long quantity = 0, filled = 0;
  bool live() const { return status == "0" || status == "1"; }
};

struct Quote {
  string bid, ask;
  long size;
};

class Broker : public FIX::NullApplication {
 public:
  std::vector<FIX::SessionID> sessions;
  std::map<string, FIX::DataDictionary> dictionaries;

  void obey(const string& line) {
    std::lock_guard<std::recursive_mutex> lock(busy);
    std::istringstream words(line);
    string verb, a, b, c;
    words >> verb >> a;
    if (verb == "send" || verb == "send-unchecked") {  // SESSION FIELDS
      std::getline(words >> std::ws, b);
      send(sessions.at(stoi(a)), b, verb == "send");
    } else if (verb == "quote") {  // SYMBOL BID ASK SIZE
      words >> quotes[a].bid >> quotes[a].ask >> quotes[a].size;
      for (auto& order : orders) match(order);
      publish(a);
    } else if (verb == "fill") {  // CLORDID QUANTITY PRICE
      words >> b >> c;
      fill(*find(a), stol(b), c);
    } else if (verb == "treat") {  // MSGTYPE as usual | ignore | reject | unsupported | invalid
      words >> treatment[a];
    } else if (verb == "password") {
      password = a;
    } else if (verb == "restart-numbers") {
      FIX::Session::lookupSession(sessions.at(0))->reset();
    } else if (verb == "forget-orders") {
      orders.clear();
    } else if (verb == "deaf") {  // until the next cut
      deaf = true;
    } else if (verb == "cut") {
      cuts++;
      for (auto& id : sessions) {
        busy.unlock();
        while (FIX::Session::lookupSession(id)->isLoggedOn()) usleep(1000);
        busy.lock();
      }
      deaf = false;
    } else if (verb == "cut-at-resend-request") {
      cutAtResendRequest = true;
    } else {
      say("fault no such command: " + verb);
    }
  }

 private:
  std::recursive_mutex busy;
  std::deque<Order> orders;
  std::map<string, Quote> quotes;
  std::map<string, string> treatment;
  std::map<string, std::pair<FIX::SessionID, string>> subscriptions;
  string password;
  int executions = 0;

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (get(message.getHeader(), 35) == "3") say("fault " + message.toString());
  }

  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) throw(
      FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue,
      FIX::RejectLogon) override {
    std::lock_guard<std::recursive_mutex> lock(busy);
    say("in " + message.toString());
    if (get(message.getHeader(), 35) == "A" && get(message, 554) + get(message, 96) != password)
      throw FIX::RejectLogon("wrong password");
  }

  void fromApp(const FIX::Message& message, const FIX::SessionID& session) throw(
      FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue,
      FIX::UnsupportedMessageType) override {
    std::lock_guard<std::recursive_mutex> lock(busy);
    say("in " + message.toString());
    string type = get(message.getHeader(), 35), how = treatment[type];
    if (how == "ignore") return;
    if (how == "unsupported") throw FIX::UnsupportedMessageType();
    if (how == "invalid") throw FIX::IncorrectTagValue(55);
    if (type == "D") enter(message, session, how == "reject");
    if (type == "F" || type == "G") change(message, session, type == "F", how == "reject");
    if (type == "H") tell(message, session);
    if (type == "V") subscribe(message, session);
    if (type == "AE") acknowledge(message, session, how == "reject");
  }

  void send(const FIX::SessionID& session, const string& fields, bool checked = true) {
    auto& dictionary = dictionaries.at(session.getBeginString());
    size_t type = fields.find('|');
    string text = "8=" + session.getBeginString().getValue() + "|9=0|" + fields.substr(0, type) +
                  "|49=A|56=B|34=1|52=20260101-00:00:00" + fields.substr(type) + "|10=000|";
    try {
      FIX::Message message(swapped(text, '|', '\1'), dictionary, false);
      if (checked) dictionary.validate(message);
      FIX::Session::sendToTarget(message, session);
    } catch (std::exception& error) {
      say("fault " + string(error.what()) + ": " + fields);
    }
  }

  Order* find(const string& name) {
    for (auto& order : orders)
      if (order.name == name) return &order;
    return nullptr;
  }

  // `kind` is FIX 4.4's ExecType.
  void report(const Order& order, string kind, const string& more = "") {
    string old;
    if (order.session.getBeginString() == "FIX.4.2") {
      old = kind == "I" ? "|20=3" : "|20=0";
      if (kind == "F" || kind == "I") kind = order.status;
    }
    send(order.session,
         "35=8|37=" + order.reference + "|11=" + order.name + "|17=E" + to_string(++executions) +
             old + "|150=" + kind + "|39=" + order.status + order.account + "|55=" + order.symbol +
             "|54=" + order.side + "|38=" + to_string(order.quantity) +
             "|14=" + to_string(order.filled) +
             "|151=" + to_string(order.live() ? order.quantity - order.filled : 0) +
             "|6=" + to_string(order.filled ? order.cost / order.filled : 0) + order.time + more);
  }

  Order read(const FIX::Message& message, const FIX::SessionID& session) {
    Order order;
    order.session = session, order.name = get(message, 11), order.reference = "NONE";
    order.symbol = get(message, 55), order.side = get(message, 54);
    if (message.isSetField(1)) order.account = "|1=" + get(message, 1);
    if (message.isSetField(60)) order.time = "|60=" + get(message, 60);
    order.quantity = atol(get(message, 38).c_str());
    order.limit = atof(get(message, 44).c_str()), order.stop = atof(get(message, 99).c_str());
    return order;
  }

  void enter(const FIX::Message& message, const FIX::SessionID& session, bool rejected) {
    Order order = read(message, session);
    if (rejected || find(order.name)) {
      order.status = "8";
      return report(order, "8", rejected ? "|103=3|58=Over the credit limit" : "|103=6");
    }
    order.reference = "R" + to_string(orders.size() + 1);
    orders.push_back(order);
    Order& kept = orders.back();
    report(kept, "0");
    match(kept);
    if (kept.live() && get(message, 59) == "3") kept.status = "4", report(kept, "4");
  }

  void match(Order& order) {
    if (!order.live() || !quotes.count(order.symbol)) return;
    Quote& quote = quotes[order.symbol];
    string price = order.side == "1" ? quote.ask : quote.bid;
    double sign = order.side == "1" ? 1 : -1;
    if (order.stop && sign * (stod(price) - order.stop) < 0) return;
    order.stop = 0;
    if (!order.limit || sign * (order.limit - stod(price)) >= 0)
      fill(order, std::min(quote.size, order.quantity - order.filled), price);
  }

  void fill(Order& order, long quantity, const string& price) {
    order.filled += quantity, order.cost += quantity * stod(price);
    order.status = order.filled < order.quantity ? "1" : "2";
    report(order, "F", "|32=" + to_string(quantity) + "|31=" + price);
  }

  void change(const FIX::Message& message, const FIX::SessionID& session, bool cancel, bool no) {
    string earlier = get(message, 41);
    Order* order = find(earlier);
    if (!order || !order->live() || no)
      return send(session, "35=9|37=" + (order ? order->reference : "NONE") +
                               "|11=" + get(message, 11) + "|41=" + earlier +
                               "|39=" + (order ? order->status : "8") +
                               "|434=" + (cancel ? "1" : "2") +
                               "|102=" + (!order ? "1" : no ? "2|58=Not now" : "0"));
    order->name = get(message, 11);
    if (cancel) order->status = "4";
    else order->quantity = stol(get(message, 38));
    report(*order, cancel ? "4" : "5", "|41=" + earlier);
  }

  void tell(const FIX::Message& message, const FIX::SessionID& session) {
    if (Order* order = find(get(message, 11))) return report(*order, "I");
    Order unknown = read(message, session);
    unknown.status = "8";
    report(unknown, "I", "|103=5");
  }

  void subscribe(const FIX::Message& message, const FIX::SessionID& session) {
    string symbol = get(message.getGroupRef(1, 146), 55), id = get(message, 262);
    if (!quotes.count(symbol)) return send(session, "35=Y|262=" + id + "|281=0|58=Unknown symbol");
    subscriptions[symbol] = {session, id};
    publish(symbol);
  }

  void publish(const string& symbol) {
    if (!subscriptions.count(symbol)) return;
    auto& to = subscriptions[symbol];
    string size = "|271=" + to_string(quotes[symbol].size);
    if (FIX::Session::lookupSession(to.first)->isLoggedOn())
      send(to.first, "35=W|262=" + to.second + "|55=" + symbol + "|268=2|269=0|270=" +
                         quotes[symbol].bid + size + "|269=1|270=" + quotes[symbol].ask + size);
  }

  void acknowledge(const FIX::Message& message, const FIX::SessionID& session, bool rejected) {
    send(session, "35=AR|571=" + get(message, 571) + "|55=" + get(message, 55) +
                      (rejected ? "|150=8|939=1|751=99|58=Off market" : "|150=F|939=0"));
  }
};

bool isolate() {
  if (unshare(CLONE_NEWNET) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0) return false;
  ifreq request{};
  strcpy(request.ifr_name, "lo");
  request.ifr_flags = IFF_UP | IFF_LOOPBACK | IFF_RUNNING;
  return ioctl(socket(AF_INET, SOCK_DGRAM, 0), SIOCSIFFLAGS, &request) == 0;
}

int main(int count, char** arguments) {
  signal(SIGPIPE, SIG_IGN);
  int door = socket(AF_INET, SOCK_STREAM, 0), on = 1;
  sockaddr_in address = loopback(atoi(arguments[3]));
  socklen_t size = sizeof address;
  setsockopt(door, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (bind(door, (sockaddr*)&address, size) || listen(door, 8)) return say("no port"), 1;
  getsockname(door, (sockaddr*)&address, &size);
  if (!isolate()) return say("no namespace"), 1;

  Broker broker;
  std::stringstream text;
  text << "[DEFAULT]\nConnectionType=acceptor\nStartTime=00:00:00\nEndTime=00:00:00\n"
       << "StartDay=Sun\nEndDay=Sun\nSocketNodelay=Y\nUseDataDictionary=Y\n"
       << "ValidateUserDefinedFields=N\nSocketAcceptPort=" << INNER_PORT
       << "\nFileStorePath=" << arguments[2] << "\n";
  for (int n = 4; n < count; n++) {
    std::istringstream words(swapped(arguments[n], ':', ' '));
    string version, theirs, ours;
    words >> version >> theirs >> ours;
    string file = string(arguments[1]) + "/FIX4" + version.back() + ".xml";
    text << "[SESSION]\nBeginString=" << version << "\nSenderCompID=" << ours
         << "\nTargetCompID=" << theirs << "\nDataDictionary=" << file << "\n";
    broker.sessions.emplace_back(version, ours, theirs);
    if (!broker.dictionaries.count(version)) broker.dictionaries[version].readFromURL(file);
  }
  FIX::SessionSettings settings(text);
  FIX::FileStoreFactory store(settings);
  FIX::SocketAcceptor acceptor(broker, store, settings);
  acceptor.start();
  std::thread([door] {
    for (int outer; (outer = accept(door, nullptr, nullptr)) >= 0;)
      std::thread(relay, outer).detach();
  }).detach();
  say("port " + to_string(ntohs(address.sin_port)));
  for (string line; std::getline(std::cin, line); say("ok")) broker.obey(line);
  _exit(0);
}
