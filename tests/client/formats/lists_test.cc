// qbsolv, COO, DIMACS, MatrixMarket and edge lists.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

TEST(QuboListTest, CountsEachEntryOnce) {
  EXPECT_EQ(Describe("c a\np qubo 0 3 1 2\n0 0 -1\nc couplers\n0 2 0.1\n2 0 0.2\n"),
            "min -1 x0 +0.3 x0 x2; x0; x1; x2");
  EXPECT_EQ(Describe("# vartype=BINARY\n70 70 -1\n70 3 2\n"), "min +2 x3 x70 -1 x70; x3; x70");
  EXPECT_EQ(Describe("0 0 -1\n0 1 2\n", "file", "coo-spin"), "min +3 -6 x0 +8 x0 x1 -4 x1; x0; x1");
  EXPECT_EQ(Describe("c ObjectiveOffset 3\np 2 1\n1 2 3\n"), "min +3 +6 x1 x2; x1; x2");
  EXPECT_EQ(Describe("2 1\n1 2 3\n", "a.qs"), "min +6 x1 x2; x1; x2");
  ExpectRefusals("", {{"p qubo 0 2 1 1\n0 0 1\n", "line 1: the header declares 2 entries"},
                      {"p qubo 0 2 0 1\n0 2 1\n", "line 2: variable 2 does not exist"},
                      {"0 1 1\n1 1 2\n", "line 2: this could be a linear term of dimod's COO"},
                      {"# vartype=INTEGER\n0 0 1\n", "line 1: the vartype 'INTEGER'"}});
  ExpectRefusals("coo", {{"0 0 1\n", "--format=coo-binary"}});
  ExpectRefusals("coo-spin", {{"# vartype=BINARY\n0 0 1\n", "is not that of --format"}});
}

TEST(GraphListTest, ReadsEverySpellingOfOneGraph) {
  const std::string banner = "%%MatrixMarket matrix ";
  for (const std::string& text : std::vector<std::string>{
           "c 1 3\np edge 3 2\ne 1 2\ne 3 2\n",
           "p col 3 4\ne 1 2 1\ne 2 1 1\ne 2 3 1\ne 3 2 1\n",
           "p edge 3 2\nn 1 7\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
           banner + "coordinate pattern symmetric\n% 1 1 1\n3 3 2\n2 1\n3 2\n",
           banner + "coordinate real general\n3 3 4\n2 1 1\n1 2 1\n3 2 1\n2 3 1\n",
           banner + "coordinate integer general\n3 3 2\n1 2 1\n2 3 1\n",
           banner + "array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n",
       }) {
    EXPECT_EQ(Describe(text), "max +1 x1 -2 x1 x2 +2 x2 -2 x2 x3 +1 x3; x1; x2; x3") << text;
  }
  ExpectRefusals("", {{"p edge 3 2\ne 1 2\n", "line 1: the header declares 2 edges"},
                      {"p max 3 1\na 1 2 1\n", "line 1: a DIMACS problem of the kind 'max'"},
                      {banner + "coordinate complex general\n", "line 1: MatrixMarket's 'complex'"},
                      {banner + "coordinate real general\n2 3 0\n", "line 2: this MatrixMarket"}});
}

TEST(EdgeListTest, ReadsEverySpellingOfOneGraph) {
  for (const char* text : {
           "source,target,weight\nmax,c,0.5\nc,d,2\n",
           ",Unnamed: 0,u,v,w\n0,0,max,c,0.5\n1,1,c,d,2\n",
           "Id,Weight,Source,Type,Target\n7,0.5,max,x,c\n9,2,c,y,d\n",
           "sep=;\nRoads;;;\n;;;\n;shop;depot;km\n;max;c;0,5\n;c;d;2;\n",
           "\"from\" \"to\" \"w\"\n\"1\" \"max\" \"c\" 0.5\n\"2\" \"c\" \"d\" 2\n",
           "w,u,v,\n0.5,max,c,0\n2,c,d,1\n",
           "c,d,w\nmax,c,0.5\nc,d,2\n",
           ",c,d,km\n0,max,c,0.5\n1,c,d,2\n",
           "max,c,0.5\nc,d,1.5\nd,c,0.5\n",
           "0\tmax\tc\t0.5\n1\tc\td\t2\n",
       }) {
    EXPECT_EQ(Describe(text), "max +0.5 max -1 max c +2.5 c -4 c d +2 d; max; c; d") << text;
  }
  for (const char* text : {"from,to\n10,2\n0,2.0\n", "0 2\n2 10\n", "0 2 {}\n2 10 {'weight': 1}\n",
                           "a,b\n0,2\n2,10\n", "0,0,2,1\n1,2,10,1\n"}) {
    EXPECT_EQ(Describe(text), "max +1 0 -2 0 2 +2 2 -2 2 10 +1 10; 0; 2; 10") << text;
  }
}

TEST(EdgeListTest, SaysWhatItGuessed) {
  EXPECT_EQ(Warnings("source,target\n4,3\n1,2\n2,3\n1,4\n"), "");
  EXPECT_THAT(Warnings("u,v\nv,w\n"), HasSubstr("line 1: this is read as the first edge"));
  EXPECT_THAT(Warnings("one,other\nv,w\n"), HasSubstr("line 1: this is read as the names"));
  EXPECT_THAT(Warnings("from,to\nNice,b\nb,NICE\n"), HasSubstr("line 3: 'NICE' and 'Nice' look"));
  EXPECT_THAT(Warnings("from,to\na,b\nb,a\n"), HasSubstr("counts twice"));
}

TEST(EdgeListTest, NamesTheLineAndTheCause) {
  ExpectRefusals("edges", {
                              {"u,v,w\na,b,1\nb,c,\n", "line 3: this edge has no weight"},
                              {"u,v,w\na,b,1\n,c,2\n", "line 3: column 1 names no vertex"},
                              {"u,v\na,b\nb,c,2\n", "line 3: this row has 3 cells"},
                              {"a,b,n/a\nb,c,2\n", "line 1: 'n/a' is not a number"},
                              {"u;v;w\na;b;1,234\n", "line 2: the comma in '1,234' could"},
                              {"u,v\na,b\nc,\"d\n", "line 3: a quote does not close"},
                              {"u,v,km,h\na,b,1,2\n", "line 1: it is not clear which"},
                              {",a,b\na,0,1\nb,1,0\n", "line 1: this is an adjacency matrix"},
                          });
}

TEST(EdgeListTest, ReadsWhatNetworkxWrites) {
  for (const char* text : {
           "a b {'weight': np.float64(2.0)}\nb c {}\n",
           "a b {'color': 'red', 'weight': 2, 'tags': {}}\nb c {'color': 'blue', 'x': 'y'}\n",
           "a,b,{'weight': np.int64(2), 'size': 7}\nb,c,{}\n",
           "a\tb\t{'weight': 2}\nb\tc\t{'weight': 1}\n",
       }) {
    EXPECT_EQ(Describe(text), "max +2 a -4 a b +3 b -2 b c +1 c; a; b; c") << text;
    EXPECT_EQ(Warnings(text), "") << text;
  }
  EXPECT_EQ(Describe("3 1 {}\n"), "max +1 1 -2 1 3 +1 3; 1; 3");
  for (const char* text : {"(0, 0) (0, 1) {'weight': 2}\n", "(0, 0) (0, 1) 1\n(0, 0) (0, 1) 1\n"}) {
    EXPECT_EQ(Describe(text), "max +2 (0, 0) -4 (0, 0) (0, 1) +2 (0, 1); (0, 0); (0, 1)");
  }
  EXPECT_THAT(Warnings("0 1 {'cost': 3}\n"), HasSubstr("line 1: this edge's data has no key"));
}

}  // namespace
}  // namespace cornercut::formats
